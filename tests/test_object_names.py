import pytest

from burntrack.object_names import Identity, Named, NameIndex

INDEX = NameIndex.of(
    [
        Named("634", "SIMSAT 2 (RELAY-B)", "1963-031A"),
        Named("100001", "STAGE R/B", "2026-100B"),
        Named("100002", "STAGE R/B"),
        Named("OLD", "FORMER NAME"),
        Named("RELAY C"),
        Named("77", "RELAY C"),
    ],
    {"OLD": "634", "Our bird": "100002"},
)


@pytest.mark.parametrize(
    ("label", "object_id"),
    [
        *((name, "634") for name in ("00634", "0634", "634.0", "1963-031A", "63031A", "63 031A", "1963-31a")),
        *((name, "634") for name in ("simsat-2", "SIMSAT2", "Relay B", "SIMSAT 2 (RELAY-B)", "OLD", "former name")),
        ("A0001", "100001"),
        ("OUR_BIRD", "100002"),
        ("relay c", "RELAY C"),
        ("STAGE R/B", None),
        ("SIMSAT 22", "SIMSAT 22"),
        ("A0003", "A0003"),
    ],
)
def test_where_a_label_leads(label, object_id):
    assert INDEX.label_for(label) == object_id


def test_a_designator_beside_an_unknown_label_leads_on():
    assert INDEX.label_for("55555", "2026-100B") == "100001"


def test_an_identity_takes_what_it_lacks_from_its_other_names():
    identity = Identity.of(Named("OURS"), [Named("634", "SIMSAT 2")], ["63031A"])
    assert (identity.name, identity.designator, identity.catalog_number) == ("SIMSAT 2", "1963-031A", 634)
