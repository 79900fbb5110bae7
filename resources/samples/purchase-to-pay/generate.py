"""Simulate a year of purchase-to-pay, with planted control failures. No vendor, user or document in it is real.

`python generate.py` rewrites `log.json.gz`, `net.json` and `controls.json` beside this file. The seed is fixed.
"""

import gzip
import itertools
import json
import random
from collections import defaultdict
from datetime import UTC, datetime, timedelta
from pathlib import Path

from ocalign_core import read_log
from ocalign_core.controls.control import Controls
from ocalign_core.controls.file import write_controls
from ocalign_core.controls.standard import standard_controls

ORDERS = 360
START = datetime(2025, 1, 2, 8, tzinfo=UTC)
VENDORS = [f"V-{n:03}" for n in range(1, 25)]
DEPARTMENTS = ["Facilities", "IT", "Logistics", "Marketing", "Production"]
BUYERS, MANAGERS, STORES = ["U101", "U102", "U103", "U104"], ["U201", "U202", "U203"], ["U301", "U302"]
CLERKS, CONTROLLERS, TREASURY = ["U401", "U402", "U403"], ["U501", "U502"], ["U601", "U602", "U603"]

# Each step moves documents from one state to the next. A star marks a step that takes any number of them.
POLICY = {
    "Create order": [("order", "new", "created"), ("item*", "new", "ordered")],
    "Change price": [("item", "ordered", "ordered")],
    "Approve order": [("order", "created", "approved")],
    "Send order": [("order", "approved", "sent"), ("item*", "ordered", "awaited")],
    "Receive goods": [("item*", "awaited", "received")],
    "Record invoice": [("invoice", "new", "recorded")],
    "Match invoice": [("invoice", "recorded", "matched"), ("item*", "received", "billed")],
    "Approve invoice": [("invoice", "matched", "approved")],
    "Pay invoice": [("payment", "new", "made"), ("invoice*", "approved", "paid")],
}
END_STATES = {"order sent", "item billed", "invoice paid", "payment made"}
# The standard controls that the net cannot express.
CONTROLS = {"P2P-02", "P2P-04", "P2P-08", "P2P-09", "P2P-10", "P2P-13", "P2P-15", "P2P-16"}
PREFIXES = {"order": ("PO", 45001), "invoice": ("INV", 71001), "payment": ("PAY", 90001)}


def policy_net():
    places, transitions, arcs = {}, [], []
    for activity, steps in POLICY.items():
        transition = activity.lower().replace(" ", "-")
        transitions.append({"id": transition, "label": activity})
        for starred, before, after in steps:
            kind = starred.rstrip("*")
            source, target = f"{kind} {before}", f"{kind} {after}"
            for place in (source, target):
                flags = {"initial": place.endswith(" new"), "final": place in END_STATES}
                places[place] = {"id": place, "objectType": kind, **flags}
            for ends in ((source, transition), (transition, target)):
                arcs.append(
                    {"id": f"a{len(arcs) + 1}", "source": ends[0], "target": ends[1], "variable": kind != starred}
                )
    return {
        "format": "ocpn",
        "version": 1,
        "name": "Purchase-to-pay policy (simulated)",
        "objectTypes": [{"name": kind} for kind in ("order", "item", "invoice", "payment")],
        "places": list(places.values()),
        "transitions": transitions,
        "arcs": arcs,
    }


def policy_controls(log):
    standard = standard_controls(log, "purchase-to-pay")
    chosen = tuple(control for control in standard.controls if control.id in CONTROLS)
    return Controls(chosen, standard.system_users, standard.unknown_values)


class Simulation:
    """`planted` maps each control failure to the documents that it was planted on."""

    def __init__(self, seed=2025):
        self.random = random.Random(seed)
        self.objects, self.events = {}, []
        self.planted = defaultdict(set)
        self.numbers = {kind: itertools.count(first) for kind, (_, first) in PREFIXES.items()}
        self.due = defaultdict(list)
        for n in range(ORDERS):
            self.purchase(self.later(START, n * 300 / ORDERS, n * 300 / ORDERS + 1))
        for (day, vendor), invoices in sorted(self.due.items()):
            self.payment_run(day, vendor, invoices)
        for vendor in VENDORS:  # master data, which the policy does not cover
            self.objects[vendor] = "vendor", {}
            self.event("Review vendor", self.later(START, 0, 330), [vendor], CONTROLLERS)
        self.plant_in_users()
        self.plant_in_invoices()

    def plant_in_users(self):
        took = {(activity, objects[0]): user for _, activity, objects, user in self.events}
        flawed = set().union(*self.planted.values())
        for n, (time, activity, objects, user) in enumerate(self.events):
            if activity == "Approve order":
                order, buyer = objects[0], took["Create order", objects[0]]
                if self.objects[order][1]["amount"] < 100:
                    user = "BATCH_01"  # small orders are released by a program
                elif self.chance(0.12 if buyer == "U102" else 0.004):
                    self.planted["own order approved"].add(order)
                    user = buyer
                elif self.chance(0.015):
                    self.planted["approver not recorded"].add(order)
                    user = "NONE"
            elif activity == "Pay invoice" and len(objects) == 2 and objects[1] not in flawed:
                clerk = took["Record invoice", objects[1]]
                if clerk == "U403" and self.chance(0.07):
                    self.planted["own invoice paid"].add(objects[1])
                    user = clerk
            self.events[n] = time, activity, objects, user

    def plant_in_invoices(self):
        flawed, latest = set().union(*self.planted.values()), {}
        for _, _, (invoice,), _ in sorted(event for event in self.events if event[1] == "Record invoice"):
            own = self.objects[invoice][1]
            vendor, number = own["vendor"], int(invoice[4:]) * 37 % 9000 + 1000
            own["reference"] = f"RE-{number}"
            if invoice in flawed:
                continue
            if self.chance(0.5 if vendor == "V-011" else 0.006):
                self.planted["invoice over the order"].add(invoice)
                own["amount"] = round(own["amount"] * self.random.uniform(1.05, 1.25), 2)
            elif vendor in latest and self.chance(0.012):
                self.planted["reference used twice"].add(invoice)
                own["reference"] = f"re {latest[vendor]}"
                continue
            elif self.chance(0.008):
                self.planted["invoice from another vendor"].add(invoice)
                own["vendor"] = "V-099"
                continue
            latest[vendor] = number

    def purchase(self, time):
        vendor = self.random.choice([*VENDORS, "V-004", "V-009", "V-017", "V-017"])
        buyer, department = self.random.choice(BUYERS), self.random.choice(DEPARTMENTS)
        prices = [round(40 + 9000 * self.random.random() ** 3, 2) for _ in range(self.random.choice([1, 2, 2, 3, 4]))]
        order = self.document("order", vendor=vendor, department=department, amount=round(sum(prices), 2))
        items = [f"{order}/{10 * n}" for n in range(1, len(prices) + 1)]
        for item, price in zip(items, prices, strict=True):
            self.objects[item] = "item", {"vendor": vendor, "amount": price}
        self.event("Create order", time, [order, *items], [buyer])
        time = self.later(time, 0.1, 3)
        if self.chance(0.3 if time.month == 8 else 0.004):
            self.planted["order not approved"].add(order)
        else:
            self.event("Approve order", time, [order], MANAGERS)
        time = self.event("Send order", self.later(time, 0.05, 2), [order, *items], [buyer])
        if self.chance(0.13 if buyer == "U104" else 0.004):
            self.planted["price changed after sending"].add(item := self.random.choice(items))
            time = self.event("Change price", self.later(time, 0.5, 3), [item], [buyer])
        cut = self.random.randrange(1, len(items)) if len(items) > 1 and self.chance(0.35) else len(items)
        for delivery in filter(None, (items[:cut], items[cut:])):
            self.deliver_and_bill(time, vendor, department, delivery)

    def deliver_and_bill(self, sent, vendor, department, items):
        received = self.later(sent, 3, 16)
        if self.chance(0.45 if vendor == "V-017" else 0.008):
            self.planted["no goods receipt"].update(items)
        else:
            self.event("Receive goods", received, items, STORES)
        amount = round(sum(self.objects[item][1]["amount"] for item in items), 2)
        invoice = self.document("invoice", vendor=vendor, department=department, amount=amount)
        recorded = self.event("Record invoice", self.later(sent, 4, 20), [invoice], CLERKS)
        time = self.event("Match invoice", self.later(max(received, recorded), 0.1, 3), [invoice, *items], CLERKS)
        early = self.chance(0.06)
        if early:
            self.planted["payment before approval"].add(invoice)
            time = self.pay(self.later(time, 0.1, 2), vendor, [invoice], ["U603"] if self.chance(0.85) else TREASURY)
        time = self.event("Approve invoice", self.later(time, 1, 6), [invoice], CONTROLLERS)
        if not early:
            self.due[START + timedelta(days=((time - START).days // 14 + 1) * 14), vendor].append(invoice)

    def payment_run(self, day, vendor, invoices):
        time = self.pay(self.later(day, 0.05, 0.3), vendor, invoices, TREASURY)
        for invoice in invoices:
            if self.chance(0.25 if vendor == "V-009" else 0.005):
                self.planted["double payment"].add(invoice)
                self.pay(self.later(time, 3, 15), vendor, [invoice], TREASURY)

    def pay(self, time, vendor, invoices, users):
        return self.event("Pay invoice", time, [self.document("payment", vendor=vendor), *invoices], users)

    def document(self, kind, **attributes):
        name = f"{PREFIXES[kind][0]}-{next(self.numbers[kind])}"
        self.objects[name] = kind, attributes
        return name

    def event(self, activity, time, objects, users):
        self.events.append((time, activity, objects, self.random.choice(users)))
        return time

    def chance(self, probability):
        return self.random.random() < probability

    def later(self, time, least, most):
        """A moment in office hours, at least `least` days on."""
        time += timedelta(minutes=int(1440 * self.random.uniform(least, most)))
        while time.weekday() > 4 or not 8 <= time.hour < 18:
            time += timedelta(hours=5)
        return time

    def ocel(self):
        declared = {
            kind: [{"name": name, "type": "float" if name == "amount" else "string"} for name in attributes]
            for kind, attributes in self.objects.values()
        }
        activities = sorted({activity for _, activity, _, _ in self.events})
        return {
            "objectTypes": [{"name": kind, "attributes": attributes} for kind, attributes in declared.items()],
            "eventTypes": [{"name": name, "attributes": [{"name": "user", "type": "string"}]} for name in activities],
            "objects": [
                {
                    "id": name,
                    "type": kind,
                    "attributes": [{"name": k, "time": "1970-01-01T00:00:00Z", "value": v} for k, v in values.items()],
                }
                for name, (kind, values) in self.objects.items()
            ],
            "events": [
                {
                    "id": f"E{number:05}",
                    "type": activity,
                    "time": time.isoformat(),
                    "attributes": [{"name": "user", "value": user}],
                    "relationships": [{"objectId": o, "qualifier": ""} for o in objects],
                }
                for number, (time, activity, objects, user) in enumerate(sorted(self.events), 1)
            ],
        }


if __name__ == "__main__":
    folder = Path(__file__).parent
    (folder / "log.json.gz").write_bytes(gzip.compress(json.dumps(Simulation().ocel()).encode(), mtime=0))
    (folder / "net.json").write_text(json.dumps(policy_net(), indent=1) + "\n", encoding="utf-8")
    write_controls(policy_controls(read_log(folder / "log.json.gz")), folder / "controls.json")
