"""flashrom, which knows nothing of this project, as a check on the simulator and on norprog."""

import harness
import standin
from harness import KIB, MIB, random_bytes

CHIPS = [("SST26VF016B", "SST26VF016B(A)", 2 * MIB), ("generic-spi", "W25Q32.V", 4 * MIB)]
START, LENGTH = 28 * KIB, 12 * KIB


def patched(old, new):
    return old[:START] + new[START:START + LENGTH] + old[START + LENGTH:]


class Flashrom(standin.Case):
    def each_chip(self, check):
        for chip, known_as, size in CHIPS:
            with self.subTest(chip):
                old = random_bytes(size)
                sim = self.sim(chip, name=chip + ".sim", holding=old)
                check(sim, known_as, old, random_bytes(size, seed=2))

    def write_region(self, sim, new):
        layout = self.file("layout", f"{START:08x}:{START + LENGTH - 1:08x} part\n")
        said = self.flashrom(sim, "-l", layout, "-i", "part", "-N", "-w", self.file("new", new))
        self.assertIn("VERIFIED", said)

    def test_it_probes_writes_and_reads_the_simulator(self):
        def check(sim, known_as, old, new):
            self.assertIn(f'flash chip "{known_as}"', self.flashrom(sim))
            self.assertEqual(self.report()[0]["detached"], [0])
            self.write_region(sim, new)
            self.assertEqual(self.report()[0]["counters"]["array_bytes_programmed"], LENGTH)
            self.assertSameBytes(self.array(sim), patched(old, new))
            self.flashrom(sim, "-r", "read")
            self.assertGreater(self.report()[0]["bench_seconds"], len(old) * 8 / 30e6)
            self.assertSameBytes(self.contents("read"), patched(old, new))
        self.each_chip(check)

    def test_it_understands_the_generic_chips_own_sfdp(self):
        sim = self.sim("generic-spi", traits=["id=123456", "size=512K"])
        self.assertIn('"SFDP-capable chip" (512 kB', self.flashrom(sim))

    def test_it_reads_what_norprog_wrote(self):
        def check(sim, _, old, new):
            self.json("write", self.file("part", new[START:START + LENGTH]), "--offset", START,
                      env=self.plugged(sim))
            self.report()
            self.flashrom(sim, "-r", "read")
            self.report()
            self.assertSameBytes(self.contents("read"), patched(old, new))
        self.each_chip(check)

    def test_norprog_reads_what_it_wrote(self):
        def check(sim, _, old, new):
            self.write_region(sim, new)
            self.json("read", "read", env=self.plugged(sim))
            self.report()
            self.assertSameBytes(self.contents("read"), patched(old, new))
        self.each_chip(check)


if __name__ == "__main__":
    harness.main()
