"""Finding the adapter with no --sim, on the stand-in for libusb, and the udev rules."""

import re

import standin
from harness import SOURCE, main

PART = "SST26WF040B"


class Choice(standin.Case):
    def two_adapters(self):
        return (self.sim(PART, "-a", "ft232h:port=1-2,serial=LEFT", name="a.sim"),
                self.sim("SST26WF080B", "-a", "ft4222h:port=1-3", name="b.sim"))

    def test_with_no_adapter_the_simulator_is_no_fallback(self):
        error = self.json("-c", PART, "write", self.file("data", b"data"), fails="adapter",
                          env=self.plugged())["error"]
        self.assertEqual(error["message"], "no adapter is plugged in")
        self.assertIn("--sim", error["advice"])
        self.assertEqual(self.json("adapters", env=self.plugged())["adapters"], [])

    def test_denied_and_busy_have_their_own_words(self):
        sim = self.sim(PART)
        for access, message, advice in [("denied", "no permission", "/etc/udev/rules.d/"),
                                        ("busy", "another program", "close the program")]:
            self.json(*sim, "sim", "set", f"access={access}")
            error = self.json("probe", fails="adapter", env=self.plugged(sim))["error"]
            self.assertIn(message, error["message"])
            self.assertIn(advice, error["advice"])
            listing = self.norprog("adapters", env=self.plugged(sim)).stdout
            self.assertEqual(b"(no permission)" in listing, access == "denied")

    def test_of_several_none_is_touched_and_each_is_named_as_it_can_be_chosen(self):
        sims = self.two_adapters()
        error = self.json("erase", "--all", fails="adapter", env=self.plugged(*sims))["error"]
        self.assertEqual([device["used"] for device in self.report()], [False, False])
        self.assertEqual([self.json("-a", choice, "probe", env=self.plugged(*sims))["chip"]["name"]
                          for choice in re.findall(r"\w+:port=[^;]+", error["message"])],
                         [PART, "SST26WF080B"])

    def test_the_environment_chooses_the_adapter_unless_the_command_line_does(self):
        env = {**self.plugged(*self.two_adapters()), "NORPROG_ADAPTER": "ft4222h"}
        self.assertEqual(self.json("probe", env=env)["adapter"]["port"], "1-3")
        self.assertEqual(self.json("-a", "serial=LEFT", "probe", env=env)["adapter"]["port"], "1-2")

    def test_the_environment_chooses_the_board_unless_the_command_line_does(self):
        x16 = self.sim("SST39VF1601", "-b", "mcp23s17", name="x16.sim")
        serial = self.sim(PART)
        env = {"NORPROG_BOARD": "mcp23s17"}
        self.assertEqual(self.json("probe", env={**self.plugged(x16), **env})["board"], "mcp23s17")
        self.assertEqual(self.json("-b", "spi", "probe",
                                   env={**self.plugged(serial), **env})["board"], "spi")

    def test_a_bad_variable_is_named_and_an_empty_one_ignored(self):
        sim = self.sim(PART)
        for variable in ("NORPROG_ADAPTER", "NORPROG_BOARD"):
            error = self.json(*sim, "probe", fails="usage", env={variable: "xyzzy"})["error"]
            self.assertIn(variable, error["advice"])
            self.json(*sim, "probe", env={variable: ""})


class Udev(standin.Case):
    def test_the_rules_are_those_that_each_type_of_adapter_asks_for(self):
        path, = (SOURCE / "adapters").glob("*.rules")
        self.assertLess(path.name, "73")
        asked = set()
        for adapter in self.norprog("__complete", "-a", "").stdout.decode().split():
            sim = self.sim(PART, "-a", adapter, name=adapter + ".sim")
            self.json(*sim, "sim", "set", "access=denied")
            error = self.json("probe", fails="adapter", env=self.plugged(sim))["error"]
            asked.add(re.search(r'SUBSYSTEM.*TAG\+="uaccess"', error["message"])[0])
            # A file of the same name in /etc would hide ours, and the other adapters' rules.
            self.assertNotIn(path.name, error["advice"])
        self.assertEqual(set(re.findall(r"(?m)^[^#\n].*", path.read_text())),
                         {rule + ', ENV{ID_MM_DEVICE_IGNORE}="1"' for rule in asked})


if __name__ == "__main__":
    main()
