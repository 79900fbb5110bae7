from random import Random

from tests.formats.logs.support import counts, event, ocel, remark


def test_a_link_to_an_undeclared_object_is_reported_and_the_good_one_stays(read):
    log = read(ocel(event(objects=["c1", "ghost"])))
    assert log.events[0].objects == ("c1",)
    assert counts(log) == (1, 1, 2)
    assert str(remark(log, "not declared")) == "1 link dropped: object is not declared (e1 → ghost)"


def test_an_object_named_twice_counts_once(read):
    log = read(ocel(event(objects=["c1", "c1"])))
    assert log.events[0].objects == ("c1",) and counts(log) == (1, 1, 1)
    assert remark(log, "twice").count == 1


def test_rows_without_a_time_or_an_activity_are_dropped_with_examples(read):
    rows = event("a"), event("b", ["c2"], time=None), event("c", time="soon"), event("d", type=""), "text"
    log = read(ocel(*rows, objects=["c1", "c2"]))
    assert (log.account.rows, log.account.rows_dropped, [own.id for own in log.events]) == (5, 4, ["a"])
    examples = [remark(log, words).examples for words in ("no time", "unreadable", "no activity", "no event names")]
    assert examples == [("b",), ("c: soon",), ("d",), ("c2",)]


def test_a_repeated_id_is_merged_if_it_is_the_same_event_and_renamed_if_not(read):
    rows = event("e"), event("e", type="dry"), event("e", ["c2"]), event("e~2", type="pack")
    log = read(ocel(*rows, objects=["c1", "c2"]))
    assert [(own.id, own.objects) for own in log.events] == [("e", ("c1", "c2")), ("e~3", ("c1",)), ("e~2", ("c1",))]
    assert (log.account.rows_merged, counts(log)) == (1, (2, 2, 3))


def test_an_object_declared_with_two_types_keeps_the_first(read):
    log = read(ocel(event(), objects=["c1", {"id": "c1", "type": "tray"}]))
    assert log.object_types == {"c1": "cup"}
    assert remark(log, "another type").examples == ("c1 (cup, then tray)",)


def test_equal_times_keep_the_files_order_and_are_noted_only_within_an_object(read):
    early = event("first", time="2024-05-01T09:00:00+02:00")
    log = read(ocel(event("z"), event("other", ["c2"]), event("a"), early, objects=["c1", "c2"]))
    assert [own.id for own in log.events] == ["first", "z", "other", "a"]
    assert (remark(log, "same time").count, remark(log, "same time").examples) == (1, ("z and a for c1",))


def test_times_with_and_without_a_zone_in_one_file_are_noted(read):
    assert remark(read(ocel(event("a"), event("b", time="2024-05-02 08:00"))), "no zone").count == 1


def test_times_that_stand_for_no_date_are_noted(read):
    log = read(ocel(event("a", time="9999-12-31"), event("b"), event("c", time="1899-12-30")))
    assert remark(log, "placeholder").examples == ("c: 1899-12-30", "a: 9999-12-31")


def test_the_account_of_a_random_dirty_log_adds_up(read):
    random = Random(4)
    for _ in range(100):
        rows = [event("good")] + [
            event(
                f"e{random.randrange(8)}",
                random.choices("abcde", k=random.randrange(4)),
                type=random.choice(["wash", "dry", ""]),
                time=random.choice(["2024-05-01T08:00:00Z", "1 May 2024 10:00", None, "?"]),
            )
            for _ in range(random.randrange(15))
        ]
        log = read(ocel(*rows, objects="abc"))
        pairs = {(row["id"], link["objectId"]) for row in rows for link in row["relationships"]}
        assert counts(log) == (len({row["id"] for row in rows}), 3, len(pairs))
        account = log.account
        assert account.rows == len(rows) == len(log.events) + account.rows_merged + account.rows_dropped
        dropped = [own.count for own in account.remarks if (own.action, own.unit) == ("dropped", "row")]
        assert sum(dropped) == account.rows_dropped == sum(not r["type"] or r["time"] in (None, "?") for r in rows)
        assert len({own.id for own in log.events}) == len(log.events)
        assert {o for own in log.events for o in own.objects} == log.object_types.keys()
