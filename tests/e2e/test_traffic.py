"""What makes norprog fast, as counts of round trips and bytes. scripts/bench has the times."""

import subprocess
import sys

from harness import BUILD, KIB, SOURCE, Case, main, random_bytes

SMALL_CHIP = 128 * KIB
PAGE, SECTOR = 256, 4 * KIB


class RoundTrips(Case):
    def round_trips(self, chip, wiring, *command, step_us=1000):
        """Each one shows as one step when every USB completion comes that much later."""
        seconds = []
        sim = ("--sim", "chip.sim", "-c", chip, *wiring)
        # Otherwise the contents would have to prove the address lines, in trips of their own.
        fitted = ["address-readback=yes"] if "shift" in wiring else []
        for delay in (f"{step_us}us", f"{2 * step_us}us"):
            self.json(*sim, "sim", "set", f"usb-delay={delay}", *fitted)
            seconds.append(self.json(*sim, *command)["bench_seconds"])
            (self.folder / "chip.sim").unlink()
        return round((seconds[1] - seconds[0]) * 1e6 / step_us)

    def to_write(self, chip, wiring, length, **step):
        image = self.file("image", random_bytes(length))
        return self.round_trips(chip, wiring, "write", image, **step)

    def test_a_page_takes_one(self):
        for adapter in ("ft232h", "ft4222h"):
            with self.subTest(adapter):
                few, many = (self.to_write("SST26WF016B", ("-a", adapter),
                                           pages * PAGE, step_us=125)
                             for pages in (4, 16))
                self.assertEqual(many - few, 12)

    def test_a_page_takes_none_on_a_slow_host(self):
        few, many = (self.to_write("SST26WF016B", (), pages * PAGE) for pages in (8, 16))
        self.assertEqual(many, few)

    def test_words_take_none(self):
        for board in ("shift", "mcp23s17"):
            with self.subTest(board):
                few, many = (self.to_write("SST39VF1601", ("-b", board), 2 * words)
                             for words in (32, 512))
                self.assertEqual(many, few)

    def test_a_read_takes_only_those_of_opening_and_closing(self):
        """At 1 ms each, 56 are a tenth of a whole read on the FT232H. The FT4222H gets its control
        requests one at a time, and its frames too until the trial of queueing."""
        for adapter, most in (("ft232h", 56), ("ft4222h", 71)):
            with self.subTest(adapter):
                self.assertLessEqual(self.round_trips("SST26WF016B", ("-a", adapter), "read", "out",
                                                      "--no-verify", "--length", "512K"), most)

    def test_confirming_a_read_takes_one_more(self):
        once, twice = (self.round_trips("SST26WF016B", (), "checksum", "--length", "512K", *words)
                       for words in (["--no-verify"], []))
        self.assertEqual(twice - once, 1)


class Bytes(Case):
    def write_over_random_data(self, image):
        sim = self.sim("generic-spi", traits=[f"size={SMALL_CHIP}"],
                       holding=random_bytes(SMALL_CHIP))
        counts = self.json(*sim, "write", self.file("image", image))["bench"]
        self.assertSameBytes(self.array(sim), image)
        return counts

    def test_a_patch_reads_the_chip_once_and_writes_one_sector(self):
        image = bytearray(random_bytes(SMALL_CHIP))
        image[5 * SECTOR:6 * SECTOR] = random_bytes(SECTOR, seed=2)
        counts = self.write_over_random_data(image)
        self.assertEqual((counts["sector_erases"], counts["block_erases"], counts["chip_erases"]),
                         (1, 0, 0))
        self.assertEqual(counts["programs"], SECTOR // PAGE)
        self.assertIn(counts["bytes_read"], range(SMALL_CHIP, SMALL_CHIP + 2 * SECTOR))

    def test_a_rewrite_reads_little_but_the_result(self):
        counts = self.write_over_random_data(random_bytes(SMALL_CHIP, seed=2))
        self.assertEqual(counts["sector_erases"], 0)
        self.assertIn(counts["bytes_read"], range(SMALL_CHIP, SMALL_CHIP + SMALL_CHIP // 10))


class Benchmark(Case):
    def benchmark(self, *rows):
        return subprocess.run([sys.executable, "-B", SOURCE / "scripts" / "benchmark", "--build",
                               BUILD, *rows], capture_output=True, text=True, check=False)

    def test_64_kib_are_written_with_at_most_192_read(self):
        done = self.benchmark("small/sst26-ft232h")
        self.assertEqual(done.returncode, 0, done.stderr)
        line = next(line for line in done.stdout.splitlines() if "sst26-ft232h" in line)
        self.assertTrue(64 <= float(line.split("|")[3]) <= 192, line)

    def test_an_unknown_row_is_refused(self):
        done = self.benchmark("sst27")
        self.assertEqual(done.returncode, 2)
        self.assertIn("--list", done.stderr)


if __name__ == "__main__":
    main()
