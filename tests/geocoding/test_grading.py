import pytest

from jaxvrp.geocoding.grading import best_matches
from jaxvrp.geocoding.services import Candidate


def house(number, street, town="Springfield", level="building", **more):
    return Candidate(1.0, 2.0, "", level, number=number, street=street, town=town, **more)


@pytest.mark.parametrize(
    ("address", "place", "grade"),
    [
        ("Mühlenstr. 3a, Springfield", house("3 A", "Mühlenstraße"), "address"),
        ("Muehlen Strasse 3 a, Springfield", house("3a", "Mühlenstraße"), "address"),
        ("Mühlenstraße 3 a 12345 Springfield", house("3a", "Mühlenstraße"), "address"),
        ("30 W 26th St, Springfield", house("30", "West 26th Street"), "address"),
        ("12 St Marys Ln, Springfield", house("12", "Saint Mary's Lane"), "address"),
        ("Via Garibaldi 5", house("5", "Via Giuseppe Garibaldi"), "address"),
        ("7 Churchil Road", house("5-7", "Churchill Road"), "address"),
        ("7 Chruchill Road", house("7", "Churchill Road"), "address"),
        ("ул. Тверская 7", house("7", "Тверская улица"), "address"),
        ("Kleinweiler 12", house("12", "", "Kleinweiler"), "address"),
        ("Rose Cottage, Springfield", house("", "Mill Lane", name="Rose Cottage"), "address"),
        ("Wetstraat 16, Brussel", house("16", "Rue de la Loi", literal=True), "address"),
        ("Mühlenstraße 3a", house("3", "Mühlenstraße"), "street"),
        ("Mühlenstraße 13", house("3", "Mühlenstraße"), "street"),
        ("West 26th Street", house("26", "West 26th Street"), "street"),
        ("5 Mill Lane, Springfield", house("", "Mill Lane", name="Mill Lane"), "street"),
        ("5 Mill Lane, Springfield", house("", "Mill Lane", name="The Mill"), "street"),
        ("5 Mill Lane, Springfield", house("", "Mill Lane", name="Mill"), "street"),
        ("5 Church Road, Springfield", house("5", "Church Lane"), "area"),
        ("5 Church Road, Springfield", house("5", "Station Road"), "area"),
        ("30 W 26th St, Springfield", house("30", "West 25th Street"), "area"),
        ("Rose Cottage, Ogdenville", house("", "Mill Lane", name="Rose Cottage"), "area"),
        ("Springfield", house("1", "Station Road", name="Springfield", literal=True), "area"),
        ("Springfield", house("", "Springfield Road", level="street", literal=True), "area"),
        ("5 Mill Lane, Springfield", house("5", "Springfield Lane"), "area"),
        ("Berlin", house("", "Berliner Straße", level="street"), "area"),
    ],
)
def test_a_candidate_is_graded_by_what_was_asked_for(address, place, grade):
    assert [match.grade for match in best_matches(address, [place])] == [grade]


def test_the_candidate_that_accounts_for_most_of_the_address_wins():
    places = house("5", "Mill Lane", "Ogdenville"), house("4", "Mill Lane"), house("5", "Mill Lane")
    assert [match.place for match in best_matches("5 Mill Lane, Springfield", places)] == [
        places[2]
    ]


def test_a_street_that_is_called_like_the_town_does_not_displace_it():
    town, street = house("", "", level="area"), house("", "Springfield", "Ogdenville", "street")
    assert [match.grade for match in best_matches("Springfield", [town, street])] == ["area"]


@pytest.mark.parametrize(
    ("address", "literal", "elsewhere"),
    [
        ("5 Mill Lane", False, False),
        ("5 Mill Lane, Ogdenville", False, True),
        ("5 Mill Lane, Ogdenville, Freedonia", False, True),
        ("5 Mill Lane, 01234 Ogdenville", False, False),
        ("5 Mill Lane, 99999 Springfield", False, False),
        ("5 Mill Lane, Champ de Printemps", True, False),
        ("5 Mill Lane, 99999", True, True),
    ],
)
def test_a_house_in_another_town_is_noticed(address, literal, elsewhere):
    place = house("5", "Mill Lane", postcode="01234", region="Freedonia", literal=literal)
    assert [match.elsewhere for match in best_matches(address, [place])] == [elsewhere]
