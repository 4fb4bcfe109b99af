from crimeclock_frontend.lookups.filters import plain_types, type_options
from tests.support.town import town, town_table


def labels(categories, chosen=()):
    known = plain_types(town(town_table(60).assign(category=categories * (60 // len(categories)))))
    return [option["label"] for option in type_options(known, chosen)]


def test_a_crime_type_is_listed_once_unless_the_address_names_its_other_spelling():
    assert labels(["BURGLARY", "FRAUD"]) == ["All incidents", "Burglary", "FRAUD"]
    assert "BURGLARY" in labels(["BURGLARY", "FRAUD"], ["BURGLARY"])
    assert labels(["BURGLARY", "BURGLARY, SHED"])[1:3] == ["Burglary (2 kinds)", "BURGLARY"]
