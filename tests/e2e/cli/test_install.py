"""meson install, and the man page that it installs."""

import json
import re
import subprocess
from pathlib import Path

from common import commands, options
from harness import BUILD, EXIT_CODES, SOURCE, Case, main


def letters(text):
    """Without what typesetting changes: spaces, hyphens and quotes."""
    return re.sub(r"[^\w]", "", text).lower()


class Install(Case):
    def test_the_files_go_where_the_system_looks_for_them(self):
        subprocess.run(["meson", "install", "-C", BUILD, "--no-rebuild", "--quiet", "--destdir",
                        self.folder], check=True)
        settings = json.loads((BUILD / "meson-info" / "intro-buildoptions.json").read_text())
        prefix = self.folder / Path(
            next(each["value"] for each in settings if each["name"] == "prefix")).relative_to("/")
        self.assertEqual(
            {str(path.relative_to(prefix)) for path in self.folder.rglob("*") if path.is_file()},
            {"bin/norprog", "lib/udev/rules.d/70-norprog.rules", "share/man/man1/norprog.1",
             "share/bash-completion/completions/norprog", "share/zsh/site-functions/_norprog",
             *(f"share/doc/norprog/{path.relative_to(SOURCE / 'docs')}"
               for path in (SOURCE / "docs").rglob("*") if path.is_file())})
        self.assertEqual(subprocess.check_output([prefix / "bin" / "norprog", "chips"], cwd="/"),
                         self.norprog("chips").stdout)


class ManPage(Case):
    def setUp(self):
        super().setUp()
        done = subprocess.run(["groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rHY=0",
                               BUILD / "cli" / "man" / "norprog.1"], capture_output=True, text=True,
                              check=True)
        self.assertEqual(done.stderr, "")
        self.page = done.stdout

    def test_each_command_is_there_with_all_its_help(self):
        for name, command in commands().items():
            with self.subTest(name):
                self.assertRegex(self.page, rf"(?m)^ +{name}( \S+)*$")
                for field in ("summary", "description", "example"):
                    self.assertTrue(letters(command[field] or "") in letters(self.page), field)

    def test_each_option_exit_code_and_variable_is_there(self):
        for name, option in options().items():
            self.assertRegex(self.page, rf"(?m)^ +(-\w, )?--{name}( \S+)?$")
            self.assertTrue(letters(option["help"]) in letters(self.page), name)
        for kind, code in EXIT_CODES.items():
            self.assertRegex(self.page, rf"\n +{code}\s+{kind}:")
        for source in (SOURCE / "cli").rglob("*.c"):
            for variable in re.findall(r'"(NORPROG_\w+|NO_COLOR|XDG_\w+)"', source.read_text()):
                self.assertTrue(variable in self.page, variable)


if __name__ == "__main__":
    main()
