"""Bit errors that are too rare for the clock trial never pass for data or for a bad chip."""

import json
import zlib

from harness import KIB, Case, main, random_bytes

SIZE = 256 * KIB
DATA = random_bytes(SIZE)
OTHER = random_bytes(SIZE, seed=2)
SERIAL = "SST26VF020A"
LIMIT_HZ = 8_000_000


class Noisy(Case):
    def noisy(self, rate=5, toward="adapter", chip=SERIAL, holding=DATA, seed=1, above="8M"):
        (self.folder / "chip.sim").unlink(missing_ok=True)
        sim = self.sim(chip, traits=[f"seed={seed}"], holding=holding)
        self.json(*sim, "sim", "set", f"bit-errors-above={above}", f"bit-error-rate={rate}",
                  f"bit-errors-toward={toward}")
        return sim

    def assertSlowedDown(self, result):
        self.assertLess(result["clock_hz"], 30_000_000)
        self.assertEqual(sum("slower clock" in line for line in result["warnings"]), 1, result)

    def assertUnreliable(self, *words):
        result = self.json(*words, "--clock", "30M", fails="operation")
        self.assertEqual((result["error"]["reason"], result["clock_hz"]),
                         ("unreliable", 30_000_000))
        return result


class Reading(Noisy):
    def test_a_read_slows_down_until_it_is_right(self):
        for chip in (SERIAL, "SST39VF200A"):
            with self.subTest(chip):
                result = self.json(*self.noisy(chip=chip), "read", "out.bin")
                self.assertSameBytes(self.contents("out.bin"), DATA)
                self.assertSlowedDown(result)
                self.assertLessEqual(result["clock_hz"], LIMIT_HZ)

    def test_so_does_a_checksum(self):
        result = self.json(*self.noisy(), "checksum")
        self.assertEqual(int(result["crc32"], 16), zlib.crc32(DATA))
        self.assertSlowedDown(result)

    def test_a_named_clock_is_never_lowered(self):
        result = self.assertUnreliable(*self.noisy(), "read", "out.bin")
        self.assertGreater(result["unstable"]["count"], 0)
        self.assertFalse((self.folder / "out.bin").exists())

    def test_noise_at_every_clock_fails(self):
        result = self.json(*self.noisy(100, above="50k"), "checksum", fails="operation")
        self.assertEqual(result["error"]["reason"], "unreliable")

    def test_no_verify_reads_once(self):
        sim = self.sim(SERIAL, holding=DATA)
        once, twice = (self.json(*sim, "checksum", *words)["bench"]["bytes_read"]
                       for words in (["--no-verify"], []))
        self.assertEqual(twice - once, SIZE)
        self.json(*sim, "read", "out.bin", "--verify", "--no-verify", fails="usage")

    def test_a_job_file_reads_in_the_same_ways(self):
        sim = self.noisy()
        self.json(*sim, "run", self.file("job", b"read once.bin --no-verify\nread twice.bin\n"))
        self.assertNotEqual(self.contents("once.bin"), DATA)
        self.assertSameBytes(self.contents("twice.bin"), DATA)

    def test_a_right_chip_is_not_blamed(self):
        for holding, words in ((DATA, ["verify", self.file("image", DATA)]),
                               (b"\xff" * SIZE, ["blank-check"])):
            with self.subTest(words[0]):
                self.assertSlowedDown(self.json(*self.noisy(holding=holding), *words))
                self.assertUnreliable(*self.noisy(holding=holding), *words)

    def test_a_wrong_chip_is_blamed_for_its_own_byte_only(self):
        image = self.file("image", DATA[:-1] + bytes([DATA[-1] ^ 1]))
        result = self.json(*self.noisy(), "verify", image, fails="mismatch")
        self.assertEqual([byte["offset"] for byte in result["mismatch"]["first"]], [SIZE - 1])


class Writing(Noisy):
    def attempt(self, *words):
        """Noise toward the chip breaks its rules, so violations are to be expected."""
        return json.loads(self.norprog("--json", *words, code=None).stdout)

    def test_a_misread_result_is_no_mismatch(self):
        sim = self.noisy()
        result = self.json(*sim, "write", self.file("image", OTHER))
        self.assertSlowedDown(result)
        self.assertSameBytes(self.array(sim), OTHER)

    def test_at_a_named_clock_it_says_what_is_unproved(self):
        result = self.assertUnreliable(*self.noisy(), "write", self.file("image", OTHER[4 * KIB:]))
        self.assertIn("outside the range may have changed", result["error"]["message"])

    def test_kept_bytes_are_read_again_at_a_slower_clock(self):
        image = self.file("image", OTHER[:16])
        slowed = 0
        for seed in range(1, 9):
            sim = self.noisy(15, seed=seed)
            result = self.json(*sim, "write", image)
            slowed += any("slower clock" in line for line in result["warnings"])
            self.assertSameBytes(self.array(sim), OTHER[:16] + DATA[16:])
        self.assertGreater(slowed, 0)

    def test_data_that_arrived_wrong_is_written_again(self):
        sim = self.noisy(toward="chip")
        result = self.attempt(*sim, "write", self.file("image", OTHER))
        self.assertTrue(result["ok"], result)
        self.assertSlowedDown(result)
        self.assertSameBytes(self.array(sim), OTHER)

    def test_a_program_that_may_have_gone_astray_is_admitted(self):
        start, end = 64 * KIB + 100, 128 * KIB
        image = self.file("image", OTHER[start:end])
        admitted = 0
        for seed in range(1, 9):
            sim = self.noisy(100, "chip", seed=seed)
            result = self.attempt(*sim, "write", image, "--offset", start)
            if result["ok"]:
                self.assertSameBytes(self.array(sim), DATA[:start] + OTHER[start:end] + DATA[end:])
            elif "the range now holds the right bytes" in result["error"]["message"]:
                self.assertSameBytes(self.array(sim)[start:end], OTHER[start:end])
                admitted += 1
        self.assertGreater(admitted, 0)


if __name__ == "__main__":
    main()
