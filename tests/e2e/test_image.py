"""norprog image, and its agreement with srec_cat and objcopy."""

import gzip
import hashlib
import os
import random
import shutil
import subprocess
import zlib

import harness
from harness import KIB, random_bytes


def record(kind, address, data=b""):
    body = bytes([len(data), address >> 8 & 0xff, address & 0xff, kind]) + data
    return f":{body.hex()}{-sum(body) & 0xff:02x}\n"


def ihex(pieces, end=True):
    return "".join(record(4, 0, (address >> 16).to_bytes(2, "big")) + record(0, address, data)
                   for address, data in pieces) + (record(1, 0) if end else "")


def segments(result):
    return [(segment["address"], segment["size"]) for segment in result["image"]["segments"]]


class Showing(harness.Case):
    def test_json_covers_lowest_to_highest_with_gaps_as_ff(self):
        text = ihex([(0x8000010, b"xy"), (0x8000000, b"abc")])
        result = self.json("image", self.file("a.hex", text))
        flat = b"abc" + b"\xff" * 13 + b"xy"
        self.assertEqual(result["warnings"], [])
        self.assertEqual(result["image"], {
            "format": "ihex", "lowest": 0x8000000, "highest": 0x8000011, "size": 5,
            "segments": [{"address": 0x8000000, "size": 3}, {"address": 0x8000010, "size": 2}],
            "crc32": f"{zlib.crc32(flat):08x}", "sha256": hashlib.sha256(flat).hexdigest(),
            "files": [{"path": "a.hex", "format": "ihex", "gzipped": False, "cut_short": False,
                       "sha256": hashlib.sha256(text.encode()).hexdigest()}]})

    def test_text_lists_segments_and_keeps_a_name_harmless(self):
        name = self.file("\x1b[2J.hex", ihex([(0x10, b"123456789")]))
        shown = self.norprog("image", name).stdout.decode()
        for part in ("Intel HEX", "0x00000010-0x00000018  9 bytes", "cbf43926"):
            self.assertIn(part, shown)
        self.assertNotIn("\x1b", shown)

    def test_standard_input_may_be_gzipped_utf16(self):
        stored = gzip.compress(ihex([(4, b"ab")]).encode("utf-16"))
        self.assertEqual(segments(self.json("image", "--", "-@4K", stdin=stored)), [(4100, 2)])
        result = self.json("image", "-", "--format", "BIN", stdin=stored)
        self.assertEqual(segments(result), [(0, len(stored))])
        self.assertIn("gzip", result["warnings"][0])

    def test_a_file_with_no_end_is_shown_with_a_warning(self):
        result = self.json("image", self.file("a.hex", ihex([(0, b"a")], end=False)))
        self.assertIn("cut short", result["warnings"][0])

    def test_data_4_gib_apart_has_a_crc_but_no_binary(self):
        name = self.file("a.hex", ihex([(0, b"a"), (0xffffffff, b"b")]))
        result = self.json("image", name)
        self.assertEqual((result["image"]["highest"], result["image"]["sha256"]),
                         (0xffffffff, None))
        self.assertIn("SHA-256", result["warnings"][0])
        self.json("image", name, "-o", "a.bin", fails="file")
        self.assertFalse((self.folder / "a.bin").exists())

    def test_many_records_in_reverse_order(self):
        data = random_bytes(256 * KIB)
        pieces = [(at, data[at:at + 16]) for at in range(0, len(data), 16)]
        result = self.json("image", self.file("a.hex", ihex(pieces[::-2] + pieces[-2::-2])))
        self.assertEqual(result["image"]["sha256"], hashlib.sha256(data).hexdigest())

    def test_mistakes_are_refused(self):
        self.file("a.bin", b"a")
        self.file("map", "0:f boot\n")
        os.truncate(self.folder / self.file("huge.bin", b""), (512 << 20) + 1)
        for kind, reason, *words in (
                ("file", "limit of 512 MiB", "huge.bin"),
                ("file", "line 2: bad checksum", self.file("a.hex", "\n:0100000000FE\n")),
                ("usage", "it has boot", "a.bin", "--layout", "map", "--region", "app"),
                ("usage", "--layout", "a.bin", "--region", "boot"),
                ("usage", "--fill", "a.bin", "--fill", "256"),
                ("usage", "coff", "a.bin", "--format", "coff"),
                ("usage", "standard output", "a.bin", "-o", "-")):
            with self.subTest(words):
                self.assertIn(reason, self.json("image", *words, fails=kind)["error"]["message"])


class Converting(harness.Case):
    def test_several_files_become_one(self):
        self.file("app.hex", ihex([(0x8000004, b"app")]))
        result = self.json("image", self.file("boot.bin", b"bo") + "@0", "app.hex", "--base",
                           "0x0800_0000", "--fill", "2Eh", "-o", "all.bin.gz")
        self.assertEqual(result["image"]["format"], "mixed")
        self.assertEqual(gzip.decompress(self.contents("all.bin.gz")), b"bo..app")

    def test_base_moves_a_raw_file_up(self):
        self.json("image", self.file("a.bin", b"abcd"), "--base", "0x60000000", "-o", "a.hex")
        self.assertEqual(segments(self.json("image", "a.hex")), [(0x60000000, 4)])

    def test_a_region_of_a_dump_goes_to_standard_output_alone(self):
        done = self.norprog("image", self.file("dump.bin", b"01234567"), "--swap", "--layout",
                            self.file("map", "2:5 app\n"), "--region", "app", "-o", "-")
        self.assertEqual(done.stdout, b"3254")

    def test_an_offset_that_drops_records_says_how_to_move_them(self):
        self.json("image", self.file("a.bin", b"abcd"), "-o", "a.hex")
        warning, = self.json("image", "a.hex", "--offset", 3)["warnings"]
        self.assertRegex(warning, "1 of its 4 bytes.*FILE@0x3")

    def test_a_dry_run_writes_nothing(self):
        self.json("image", self.file("a.bin", b"a"), "-o", "a.hex", "--dry-run")
        self.assertFalse((self.folder / "a.hex").exists())


class OtherTools(harness.Case):
    def tool(self, *words):
        if not shutil.which(words[0]):
            self.skipTest(f"no {words[0]}")
        subprocess.run(words, cwd=self.folder, capture_output=True, check=True)

    def test_seeded_round_trips(self):
        for seed, start in enumerate((0x10, 0xeff00, 0xffff00, 0xfff00000)):
            with self.subTest(seed=seed):
                self.round_trip(random.Random(seed), start)

    def round_trip(self, dice, start):
        flat, pieces = b"", []
        for gap in (0, *(dice.choice((0, 1, 300, 70000)) for _ in range(5))):
            data = dice.randbytes(dice.randint(1, 255))
            pieces.append((start + len(flat) + gap, data))
            flat += b"\xff" * gap + data
        files = [self.file(f"{address}.bin", data) + f"@{address}" for address, data in pieces]
        for name, flag, target in (("a.hex", "-intel", "ihex"), ("a.srec", "-motorola", "srec")):
            expected = segments(self.json("image", *files, "-o", name))
            self.tool("objcopy", "-I", target, "-O", "binary", "--gap-fill", "0xff", name, "flat")
            self.assertSameBytes(self.contents("flat"), flat)
            self.tool("srec_cat", name, flag, "-offset", f"-{start}",
                      "-fill", "0xff", "0", str(len(flat)), "-o", "flat", "-binary")
            self.assertSameBytes(self.contents("flat"), flat)
            self.tool("srec_cat", name, flag, "-o", "by-srec_cat", flag,
                      f"-output-block-size={dice.randint(1, 250)}")
            self.tool("objcopy", "-I", target, "-O", target, name, "by-objcopy")
            for theirs in ("by-srec_cat", "by-objcopy"):
                result = self.json("image", theirs)
                self.assertEqual((result["image"]["format"], segments(result), result["warnings"]),
                                 (target, expected, []))
                self.assertEqual(result["image"]["sha256"], hashlib.sha256(flat).hexdigest())

    def test_a_linked_program_gives_what_objcopy_gives(self):
        self.file("a.s", '.text\n.ascii "code"\n.data\n.ascii "data"\n.bss\n.space 64\n')
        self.tool("as", "a.s", "-o", "a.o")
        self.json("image", "a.o", fails="file")
        for headers in ("", "FILEHDR PHDRS"):
            self.file("a.ld", f"""
                PHDRS {{ text PT_LOAD {headers}; data PT_LOAD; }}
                SECTIONS {{ .text 0x8004800 : {{ *(.text) }} :text
                            .data 0x20000000 : AT(0x8004810) {{ *(.data) }} :data
                            .bss : {{ *(.bss) }} :data
                            /DISCARD/ : {{ *(*) }} }}""")
            self.tool("ld", "-T", "a.ld", "a.o", "-o", "a.elf")
            self.tool("objcopy", "-O", "binary", "--gap-fill", "0xff", "a.elf", "theirs.bin")
            result = self.json("image", "a.elf", "-o", "ours.bin")
            self.assertEqual(result["image"]["lowest"], 0x8004800)
            self.assertEqual(len(result["warnings"]), bool(headers))
            self.assertSameBytes(self.contents("ours.bin"), self.contents("theirs.bin"))


if __name__ == "__main__":
    harness.main()
