"""The SST38VF's password, from a file and from a terminal."""

import os
import pty
import signal
import subprocess
import termios

import harness
from chips import BLOCK, LEAVE_MODE, Chip, command, span, write_locks

WORDS = ("c0de", "5eed", "face", "b0ba")
PASSWORD = "".join(WORDS)
WRONG = "c0de5eedfaceb0bb"


class PasswordCase(harness.Case):
    def setUp(self):
        super().setUp()
        self.chip = Chip(self, "SST38VF6401B", "-v")
        self.key = ("--password-file", self.file("key", PASSWORD + "\n"))
        self.wrong = ("--password-file", self.file("wrong", WRONG))

    def assertKeepsSecret(self, output):
        packed = output.decode(errors="replace").lower().replace(" ", "")
        for word in WORDS[:2]:
            self.assertNotIn(word, packed)
            self.assertNotIn(word[2:] + word[:2], packed)

    def norprog(self, *words, **more):
        done = super().norprog(*words, **more)
        if "raw" not in words:
            self.assertKeepsSecret(done.stdout + done.stderr)
        return done

    def stored(self):
        return self.chip.raw(*command("60"), "r:0+4", *LEAVE_MODE)[0]


class FromFile(PasswordCase):
    def test_password_mode_needs_the_password_that_was_set(self):
        chip = self.chip
        mode = ("protect", "mode", "password", "--permanent")
        chip.refuses("protected", *mode, *self.key, saying=["no password yet"])
        self.json("protect", "password", PASSWORD, fails="usage")
        chip.refuses("protected", *mode, "--password-file", "-", stdin=b"f" * 16,
                     saying=["factory's password"])
        chip.text("protect", "password", "set", *self.key, "--permanent")
        self.assertEqual(self.stored(), PASSWORD)
        chip.refuses("protected", "protect", "password", "set", *self.wrong, "--permanent",
                     saying=["already has another password"])
        chip.refuses("protected", *mode, *self.wrong, saying=["another password"])
        result = chip("protect", "password", "test", *self.key)
        self.assertEqual((result["mode"], result["frozen"], result["chip_changed"]),
                         ("unchosen", False, False))

    def test_then_only_the_password_opens_the_nonvolatile_locks(self):
        chip = self.chip
        unlock = ("protect", "unlock", "--nonvolatile", "--all")
        chip("protect", "lock", "--nonvolatile", *span(BLOCK))
        chip("protect", "password", "set", *self.key, "--permanent")
        result = chip("protect", "mode", "password", *self.key, "--permanent")
        self.assertEqual((result["mode"], result["frozen"]), ("password", True))
        self.assertEqual(self.stored(), "f" * 16)
        chip.refuses("protected", "protect", "mode", "password", *self.wrong, "--permanent")
        chip.refuses("protected", "protect", "password", "submit", *self.wrong)
        again = chip("protect", "password", "set", *self.key, "--permanent")
        self.assertEqual((again["frozen"], again["chip_changed"]), (True, False))
        for ending in (("reset",), ("sim", "power-cycle")):
            self.assertFalse(chip("protect", "password", "submit", *self.key)["frozen"])
            chip(*ending)
            chip.refuses("protected", *unlock, saying=["`norprog protect password submit`"])
        chip.text("protect", "password", "submit", *self.key)
        self.assertEqual(write_locks(chip(*unlock)), {})

    def test_the_file_may_be_saved_in_any_usual_way(self):
        self.chip("protect", "password", "set", *self.key, "--permanent")
        for contents in (" ".join(WORDS).upper().encode("utf-16"),
                         ("\ufeff" + ", ".join("0x" + word for word in WORDS) + "\r\n").encode()):
            self.chip("protect", "password", "test", "--password-file", "-", stdin=contents)

    def test_a_bad_file_or_a_misplaced_password_is_refused_unseen(self):
        words = ("protect", "password", "set", "--permanent")
        for contents, problem in ((PASSWORD[:-1], "too few"), (PASSWORD + "0", "too many"),
                                  (PASSWORD[:-1] + "o", "not a hex digit")):
            self.chip.refuses("file", *words, "--password-file", self.file("bad", contents),
                              saying=["bad is not a password", problem])
        for misplaced in ((PASSWORD,), ("--password-file", PASSWORD), (f"--password={PASSWORD}",),
                          ()):
            self.chip.refuses("usage", *words, *misplaced)


class AtPrompt(PasswordCase):
    def answer(self, words, *lines):
        """Types one line at each prompt. Returns the exit code, and how many prompts there were."""
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        with subprocess.Popen([harness.NORPROG, *self.chip.sim, "protect", "password", *words],
                              cwd=self.folder, env=self.env, stdin=terminal, stdout=terminal,
                              stderr=terminal, start_new_session=True) as run:
            os.close(terminal)
            shown, prompts = b"", 0
            while chunk := read_or_end(screen):
                shown += chunk
                if shown.endswith((b"digits): ", b"Once more: ")):
                    os.write(screen, lines[prompts].encode() if prompts < len(lines) else b"\n")
                    prompts += 1
        self.assertKeepsSecret(shown)
        self.assertTrue(termios.tcgetattr(screen)[3] & termios.ECHO)
        return run.returncode, prompts

    def test_setting_asks_twice_and_using_once(self):
        line = PASSWORD + "\n"
        self.assertEqual(self.answer(["set"]), (6, 0))
        self.assertEqual(self.answer(["set", "--permanent"], line, WRONG + "\n"), (2, 2))
        self.assertEqual(self.answer(["set", "--permanent"], line, line), (0, 2))
        self.assertEqual(self.stored(), PASSWORD)
        self.assertEqual(self.answer(["test", "--password-file", "-"], line), (0, 1))

    def test_ctrl_c_ends_it_with_the_echo_back(self):
        self.assertEqual(self.answer(["submit"], WORDS[0] + "\x03"), (-signal.SIGINT, 1))


def read_or_end(descriptor):
    """A terminal whose other end has closed gives an error, not an end of file."""
    try:
        return os.read(descriptor, 4096)
    except OSError:
        return b""


if __name__ == "__main__":
    harness.main()
