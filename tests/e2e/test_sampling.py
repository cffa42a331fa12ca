"""Data that comes back late, as through a level translator, and the edge that samples it."""

from harness import KIB, Case, main, random_bytes

DATA = random_bytes(4 * KIB)


class LateData(Case):
    def late_sim(self, delay, *words):
        sim = self.sim("SST26VF020A", *words, name=f"{self.sims_built}.sim")
        self.json(*sim, "sim", "set", f"return-delay={delay}")
        return sim

    def clock_of_a_round_trip(self, sim, *words):
        result = self.json(*sim, *words, "write", self.file("new.bin", DATA))
        self.assertSameBytes(self.array(sim)[:len(DATA)], DATA)
        self.json(*sim, *words, "read", "out.bin", "--length", "4K", "--no-verify")
        self.assertSameBytes(self.contents("out.bin"), DATA)
        (self.folder / "out.bin").unlink()
        return result["clock_hz"] / 1e6

    def test_the_falling_edge_is_tried_before_a_slower_clock(self):
        for delay, rising, either in (("16ns", 30, 30), ("30ns", 15, 30), ("40ns", 10, 15),
                                      ("70ns", 6, 10)):
            for edge, clock in (("rising", rising), ("auto", either), ("falling", either)):
                with self.subTest(delay=delay, edge=edge):
                    sim = self.late_sim(delay)
                    self.assertEqual(self.clock_of_a_round_trip(sim, "-a", f"sample={edge}"), clock)

    def test_a_named_clock_gets_both_edges(self):
        sim = self.late_sim("30ns")
        self.assertEqual(self.clock_of_a_round_trip(sim, "--clock", "30M"), 30)
        self.json(*sim, "selftest")
        self.json(*sim, "--clock", "30M", "-a", "sample=rising", "probe", fails="operation",
                  reason="unreliable")

    def test_the_falling_edge_needs_no_delay(self):
        self.assertEqual(
            self.clock_of_a_round_trip(self.late_sim("off"), "-a", "sample=Falling"), 30)

    def test_an_ft4222h_can_only_slow_down(self):
        self.assertEqual(self.clock_of_a_round_trip(self.late_sim("30ns", "-a", "ft4222h")), 15)

    def test_an_edge_that_cannot_be_had_is_refused(self):
        for chip, wiring, edge in (("SST26VF020A", ("-a", "ft4222h"), "falling"),
                                   ("SST39VF200A", ("-b", "shift"), "falling"),
                                   ("SST26VF020A", (), "late")):
            with self.subTest(wiring=wiring):
                sim = self.sim(chip, *wiring, name=f"{self.sims_built}.sim")
                self.norprog(*sim, "-a", f"sample={edge}", "probe", code=2)


if __name__ == "__main__":
    main()
