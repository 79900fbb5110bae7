from random import Random

from ocalign_core.net.graphs import bits_ahead, components


def reached(after, node):
    nodes = [node]
    for own in nodes:
        nodes += after[own].difference(nodes)
    return set(nodes)


def test_components_and_bits_agree_with_a_walk_from_every_node():
    random = Random(1)
    for _ in range(200):
        size = random.randint(2, 9)
        after = [set(random.sample(range(size), random.randint(0, 2))) for _ in range(size)]
        ahead = [reached(after, node) for node in range(size)]
        assert bits_ahead(after, [1 << n for n in range(size)]) == [sum(1 << n for n in own) for own in ahead]
        found = list(components(after))
        assert sorted(node for own in found for node in own) == list(range(size))
        for n, own in enumerate(found):
            assert set(own) == {other for other in ahead[own[0]] if own[0] in ahead[other]}
            assert all(ahead[own[0]].isdisjoint(earlier) for earlier in found[:n])
