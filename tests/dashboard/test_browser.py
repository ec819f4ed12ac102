"""The dashboard in Chromium, on `burntrack up`. One file, so that the tests share one system when run in parallel."""

import json
import re
from urllib.parse import quote

import pytest
from playwright.sync_api import expect

from burntrack.store.database import connect
from burntrack.store.keys import create_key, revoke_key
from burntrack_cli.embedded.postgres import Postgres
from burntrack_web.faults import fault
from tests.dashboard.visits import ODD_ID, ODD_NAME, keeper_tdm
from tests.support.api import fleet
from tests.support.system import KEY
from tests.support.visitors import visitor


@pytest.fixture
def maneuver(system):
    """KEEPER's burn. Its tracks count once, whether or not a test has uploaded them before."""
    system.http.post("/v1/tracks", content=keeper_tdm()).raise_for_status()
    (found,) = system.settled_result()["maneuvers"]
    return found


def minute(time):
    return time[:16].replace("T", " ")


def test_sign_in_upload_a_tdm_and_open_the_maneuver_that_appears(visit, system):
    page = visit.page
    page.goto(f"{system.url}/#/tracks")
    page.get_by_label("Key").fill(KEY)
    page.keyboard.press("Enter")
    expect(page.get_by_text("Simulated data")).to_be_visible()
    assert system.get("/v1/maneuvers")["items"] == []

    with page.expect_file_chooser() as chooser:
        visit.press("Choose files")
    chooser.value.set_files({"name": "night.tdm", "mimeType": "text/plain", "buffer": keeper_tdm().encode()})
    uploads, count = visit.panel("Submit files"), keeper_tdm().count("META_START")
    expect(uploads).to_contain_text(f"night.tdm: {count} tracks received")
    expect(uploads).to_contain_text(f"Tracks: {count} correlated")
    expect(page.get_by_role("list", name="News")).to_contain_text("An NS maneuver of KEEPER")

    (found,) = system.settled_result()["maneuvers"]
    uploads.get_by_role("link", name=minute(found["epoch"])).click()
    expect(page.get_by_role("heading", level=1)).to_have_text("North-south maneuver of KEEPER")
    expect(visit.panel("Summary")).to_contain_text(f"{found['delta_v_mps']:.2f} m/s")
    expect(visit.panel("Why it was raised")).to_contain_text("Without it, the orbit misses by up to")
    visit.await_charts(4)
    assert visit.loads == 1


def test_unresolved_burns_show_a_window_and_the_least_delta_v(visit, maneuver):
    visit.answer("maneuvers", lambda page: page | {"items": [each | {"resolved": False} for each in page["items"]]})
    visit.answer(f"maneuvers/{maneuver['id']}", lambda found: found | {"resolved": False})
    window = " to ".join(map(minute, maneuver["window"]))
    visit.signed_in("maneuvers").get_by_role("link", name=window).click()
    for text in (window, "burns unresolved", f"≥ {maneuver['change']['least_delta_v_mps']:.2f} m/s"):
        expect(visit.page.locator("main")).to_contain_text(text)
    expect(visit.panel("Burns")).to_contain_text("The tracks do not single out the burns")


def test_a_maneuver_names_its_rival_and_a_sensor_is_changed_from_a_date(visit, system, maneuver):
    rival = {"cause": "sensor", "probability": 0.3, "text": "a clock error would explain it", "sensor_id": "TENERIFE"}
    visit.answer(f"maneuvers/{maneuver['id']}", lambda found: found | {"status": "suspected", "rival": rival})
    page = visit.signed_in(f"maneuvers/{maneuver['id']}")
    expect(page.locator("main")).to_contain_text("It may be no maneuver (30%). A clock error would explain it.")
    page.get_by_role("link", name="TENERIFE").click()
    expect(visit.panel("Periods").get_by_role("row", name="the start now registered")).to_be_visible()
    visit.press("Change from a date…")
    page.get_by_label("From (UTC)").fill("2030-01-01T12:00")
    page.get_by_label("Altitude (m)").fill("2000")
    visit.press("Change")
    expect(visit.panel("Summary")).to_contain_text("2000 m")
    assert system.get("/v1/sensors/TENERIFE")["since"] == "2030-01-01T12:00:00.000Z"


def test_a_breakup_needs_attention_and_links_its_parent_and_pieces(visit, maneuver):
    epoch = maneuver["epoch"]
    piece = {"object_id": ODD_ID, "dv_rtn_mps": [3.0, 4.0, 0.0], "dv_sigma_rtn_mps": [0.1, 0.1, 0.1]}
    breakup = {"parent_id": "KEEPER", "parent_probability": 1.0, "rival_id": None, "remnant_probability": 0.8}
    breakup |= {"epoch": epoch, "epoch_sigma_s": 20.0, "detected_at": epoch, "pieces": [piece]}
    visit.answer("breakups", lambda page: page | {"items": [breakup]})
    visit.signed_in()
    visit.panel("Needs attention").get_by_role("link", name="Breakup of KEEPER").click()
    for text in (minute(epoch), "right with probability 80%"):
        expect(visit.panel("Breakup")).to_contain_text(text)
    visit.panel("Breakup").get_by_role("link", name=ODD_ID).click()
    expect(visit.page.locator("main")).to_contain_text(
        f"breakup of KEEPER on {minute(epoch)} UTC, which it left at 5.00"
    )


def test_every_page_draws_and_fits_a_phone(visit, maneuver):
    page = visit.signed_in()
    page.set_viewport_size({"width": 360, "height": 740})
    charts_by_address = {
        "?days=30": 1,
        "objects/KEEPER": 5,
        f"maneuvers/{maneuver['id']}": 4,
        f"tracks/{maneuver['raised_at_id']}": 1,
        "sensors/TENERIFE": 1,
        "maneuvers": 0,
        "tracks?show=all": 0,
        "sensors": 0,
        "activity": 0,
    }
    for address, charts in charts_by_address.items():
        visit.go(address)
        visit.await_charts(charts)
        expect(page.locator("td:visible").first).to_be_visible()
        assert not re.search(r"undefined|NaN|null|\[object", page.inner_text("main")), address
        assert page.evaluate("document.documentElement.scrollWidth") == 360, address


def test_a_maneuver_of_a_method_that_estimates_no_burns_says_so(visit, maneuver):
    nothing = {"residuals": [], "epochs": None, "epoch_probabilities": None, "region": None}
    bare = {"burns": [], "alternatives": [], "delta_v_mps": None, "change": None, "diagnosis": nothing}
    visit.answer(f"maneuvers/{maneuver['id']}", lambda detail: detail | bare | {"resolved": False})
    visit.signed_in(f"maneuvers/{maneuver['id']}")
    expect(visit.panel("Burns")).to_contain_text("not its burns")
    expect(visit.panel("Against its habits")).to_contain_text("too few maneuvers")


def test_names_stay_text_in_tables_charts_tips_and_addresses(visit, maneuver):
    page = visit.signed_in()
    expect(visit.panel("Catalog")).to_contain_text(ODD_NAME)
    belt = visit.panel("The belt")
    expect(belt.locator(".annotation-text").first).to_have_text(ODD_ID)
    belt.locator(".point").first.hover(force=True)
    expect(belt.locator(".tip")).to_contain_text(ODD_ID + ODD_NAME)
    expect(page.locator("main img, main b")).to_have_count(0)
    belt.locator(".point").first.click(force=True)
    expect(page.get_by_role("heading", level=1)).to_have_text(ODD_ID)
    expect(page).to_have_url(f"{visit.url}/#/objects/{quote(ODD_ID, safe='')}")
    expect(visit.panel("Hypotheses")).to_contain_text("%")


def test_an_object_says_where_to_point_and_gives_its_files(visit, system, maneuver):
    query = {"sensor": "ZIMMERWALD", "time": "2024-01-20 22:00"}
    page = visit.signed_in(f"objects/KEEPER?sensor={query['sensor']}")
    page.get_by_label("Time (UTC)").fill(query["time"])
    page.keyboard.press("Enter")
    aim = system.get("/v1/objects/KEEPER/pointing", **query, maneuvers="expected")["by_hypothesis"][0]
    expect(visit.panel("Where to point")).to_contain_text(f"{aim['ra_deg']:.5f}°")
    expect(page).to_have_url(re.compile(r"sensor=ZIMMERWALD&at=2024-01-20\+22%3A00$"))
    expect(visit.panel("Maneuver history")).to_contain_text(f"{maneuver['delta_v_mps']:.2f} m/sin all")
    srp_m2_kg = system.get("/v1/objects/KEEPER")["estimate"]["srp_m2_kg"]
    shown = visit.panel("Forces").get_by_text(re.compile(r"^[\d.]+ m²/kg$")).first.inner_text()
    assert float(shown.split()[0]) == pytest.approx(srp_m2_kg, abs=1e-3)
    with page.expect_download() as download:
        visit.press("Maneuvers (CSV)")
    assert download.value.suggested_filename == "KEEPER-maneuvers.csv"
    assert maneuver["id"] in download.value.path().read_text()


def test_an_alias_is_added_found_and_removed(visit, maneuver):
    page = visit.signed_in("objects/KEEPER")
    visit.press("Add alias…")
    page.get_by_label("Alias", exact=True).fill("Our bird")
    visit.press("Add")
    expect(page.locator("main")).to_contain_text("Our bird")
    visit.go("objects/our-bird")
    expect(page).to_have_url(f"{visit.url}/#/objects/KEEPER")
    visit.press("Remove alias…")
    visit.press("Remove")
    expect(page.locator("main")).not_to_contain_text("Our bird")


def test_an_object_s_charts_are_smoothed_unless_asked_otherwise(visit, system, maneuver):
    page, states = visit.signed_in("objects/KEEPER"), system.get("/v1/objects/KEEPER/states")["items"]
    drawn = "drifts => document.querySelector('.js-plotly-plot')?.data.some(({ y }) => `${y}` === `${drifts}`)"
    page.wait_for_function(drawn, arg=[each["smoothed"]["figures"]["drift_deg_day"] for each in states])
    visit.press("Online")
    page.wait_for_function(drawn, arg=[each["figures"]["drift_deg_day"] for each in states])
    expect(visit.panel("Orbit over time")).to_contain_text("As known after each track")


def test_a_sensor_is_registered_and_its_stray_track_worked_off_the_queue(visit, system):
    visit.foresee("status of 422", "status of 404")
    page = visit.signed_in("sensors")
    visit.press("Register a sensor…")
    site = {"Latitude (°)": "28.3", "Longitude (° east)": "-16.5", "Altitude (m)": "2400", "Noise (″)": "0.7"}
    for label, value in ({"Id": "TENERIFE"} | site).items():
        page.get_by_label(label, exact=True).fill(value)
    visit.press("Register")
    expect(page.get_by_role("dialog")).to_contain_text("There is a sensor TENERIFE already")
    page.get_by_label("Id", exact=True).fill("TEIDE")
    visit.press("Register")
    expect(visit.panel("Summary")).to_contain_text("16.5000° W")
    assert system.get("/v1/sensors/TEIDE")["sigma_arcsec"] == 0.7

    visit.go("tracks")
    visit.drop("cut.tdm", keeper_tdm()[:900])
    expect(visit.panel("Submit files")).to_contain_text("cut.tdm was refused, and nothing of it stored")
    points = [point | {"dec_deg": point["dec_deg"] + 20.0} for point in fleet()["tracks"][-1]["points"]]
    visit.drop("stray.json", json.dumps({"sensor": "TEIDE", "track_id": "STRAY", "points": points}))
    queue = visit.panel("Stored tracks")
    expect(queue.get_by_role("row", name="STRAY")).to_contain_text("uncorrelated")
    visit.press("Assign track STRAY")
    page.get_by_label("Object", exact=True).fill("NOBODY")
    visit.press("Assign")
    expect(page.get_by_role("dialog")).to_contain_text("There is no object 'NOBODY'")
    visit.press("Cancel")
    visit.press("Withdraw track STRAY")
    visit.press("Withdraw")
    expect(queue).to_contain_text("No track needs a decision")
    assert system.get("/v1/tracks/STRAY")["status"] == "withdrawn"


def test_a_large_catalog_is_searched_sorted_and_shared_by_keyboard(visit):
    def enlarged(page):
        model = page["items"][0]
        placed = ({"figures": model["figures"] | {"longitude_deg": number * 0.17 - 170}} for number in range(2000))
        return page | {"items": [model | each | {"id": f"SAT-{number}"} for number, each in enumerate(placed)]}

    visit.answer("objects", enlarged)
    page, catalog = visit.signed_in(), visit.panel("Catalog")
    expect(catalog).to_contain_text("25 of 2,000")
    page.keyboard.press("/")
    page.keyboard.type("sat-19")
    expect(catalog).to_contain_text("111 objects")
    catalog.get_by_role("button", name="Longitude").focus()
    page.keyboard.press("Enter")
    page.keyboard.press("Enter")
    expect(page).to_have_url(f"{visit.url}/#/?search=sat-19&sort=-longitude")
    page.reload()
    expect(catalog.locator("tbody tr").first).to_contain_text(re.compile(r"SAT-1999.*169\.830° E"))


def test_what_is_wrong_comes_first_and_a_lost_connection_shows(visit):
    def troubled(page):
        return page | {"items": [each | {"custody": "lost"} for each in page["items"][:1]]}

    visit.foresee("ERR_CONNECTION_REFUSED")
    visit.answer("objects", troubled)
    faults = [fault("earth_orientation_stale", ends="ended", day="2025-01-01").model_dump()]
    counts = {"uncorrelated_tracks": 4, "failed_tracks": 1, "pending_tracks": 0}
    reprocessing = {"cause": "upgrade", "reached": "2024-01-14T12:00:00Z", "fraction": 0.409}
    visit.answer("status", lambda status: status | counts | {"faults": faults, "reprocessing": reprocessing})
    page = visit.signed_in()
    expect(page.get_by_role("banner")).to_contain_text("again after an upgrade: 40 % done, up to 2024-01-14 12:00")
    warnings = ["Old Earth orientation", "No recent tracks", "4 uncorrelated tracks"]
    titles = ["1 object lost", "1 failed track", *warnings, "Otherwise clear"]
    expect(visit.panel("Needs attention").get_by_role("heading", level=3)).to_have_text(titles)
    expect(visit.panel("Needs attention")).to_contain_text("Upgrade astropy-iers-data")
    faults.insert(0, fault("database_full").model_dump())
    expect(page.get_by_role("alert")).to_contain_text("The disk of the database is full. Free some space")

    page.route("**/v1/**", lambda route: route.abort("connectionrefused"))
    expect(page.get_by_role("alert")).to_contain_text("The server does not answer. This is the catalog as of")
    expect(visit.panel("Catalog")).to_contain_text(ODD_ID)
    page.unroute_all(behavior="wait")
    expect(visit.panel("Catalog")).to_contain_text("KEEPER")
    expect(page.get_by_role("alert")).to_have_count(0)
    visit.go("activity?show=sensors")
    expect(page.get_by_role("row").filter(has_text="was registered").first).to_contain_text("BURNTRACK_API_KEY")


def test_a_linked_key_leaves_the_address_and_has_only_its_role_until_revoked(visit, system):
    visit.foresee("status of 401", "status of 404")
    engine = connect(Postgres(system.folder).url())
    key, secret = create_key(engine, "a reader", "read", ())
    page = visit.page
    page.goto(f"{visit.url}/#key={secret}")
    expect(page.get_by_role("navigation")).to_be_visible()
    expect(page).to_have_url(f"{visit.url}/#/")
    visit.go("sensors")
    expect(page.get_by_role("button", name="Register a sensor…")).to_be_disabled()
    visit.go("objects/NOBODY")
    expect(page.get_by_role("main")).to_contain_text("There is no object 'NOBODY'")
    revoke_key(engine, key.id)
    engine.dispose()
    expect(page.get_by_role("main")).to_contain_text("This key is unknown or revoked")
    assert page.evaluate("localStorage.length") == 0


def test_the_reference_works_offline_with_the_dashboards_key_and_theme(visit):
    page = visit.signed_in("sensors")
    page.get_by_label("Theme").select_option("red")
    page.get_by_role("link", name="API").click()
    page.get_by_role("link", name="/v1/status").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text('"simulated": true')
    expect(page.locator("html")).to_have_attribute("data-theme", "red")


def test_a_plan_is_uploaded_moves_the_place_to_search_and_is_cancelled(visit, system, maneuver):
    plan = {"object_id": "KEEPER", "id": "<i>7</i>", "epoch": "2024-01-21T09:00:00Z", "dv_rtn_mps": [0, 0.1, 0]}
    page = visit.signed_in("tracks?holds=planned-maneuvers")
    visit.drop("plan.json", json.dumps(plan))
    expect(visit.panel("Submit files")).to_contain_text("plan.json: 1 planned maneuver received")
    system.settled_result()

    visit.go("objects/KEEPER?sensor=TENERIFE&at=2024-01-23+22:00")
    expect(visit.panel("Next maneuver")).to_contain_text("0.100 m/s (plan <i>7</i>)")
    expect(visit.panel("Maneuver history")).to_contain_text("unplanned")
    pointing, places = visit.panel("Where to point"), visit.panel("Places to search").get_by_role("row")
    expect(pointing).to_contain_text("after 1 expected maneuver")
    expect(places.nth(1)).to_contain_text("Plan <i>7</i> of 0.10 m/s at 2024-01-21 09:00")
    expect(places.filter(has_text="No further maneuver")).to_have_count(1)

    visit.press("Cancel…")
    visit.press("Cancel the plan")
    expect(visit.panel("Planned maneuvers")).to_have_count(0)
    expect(pointing).to_contain_text("after no further maneuver")
    page.get_by_role("button", name="No maneuver").click()
    expect(pointing).to_contain_text("if it has not maneuvered since its last track")


def test_an_approach_is_announced_and_leads_to_its_relative_motion_and_its_stretch_of_the_belt(visit, system, maneuver):
    page, name = visit.signed_in(), "<i>V</i> &with=?"
    expect(visit.panel("Close approaches")).to_contain_text("None in the days that were screened")
    estimate = system.get("/v1/objects/KEEPER")["estimate"]
    arriving = visitor(name, 3.0, [-8.0, 0.0, 0.0], [0.0, 0.3, 0.5], estimate)
    system.http.post("/v1/objects", json=arriving).raise_for_status()
    expect(page.get_by_role("list", name="News")).to_contain_text(f"{name} and KEEPER")
    (approach,) = system.get("/v1/approaches")["items"]
    expect(visit.panel("Close approaches")).to_contain_text(f"{name} and KEEPER")

    page.set_viewport_size({"width": 360, "height": 740})
    visit.go("objects/KEEPER")
    visit.panel("Close approaches").get_by_role("link", name=minute(approach["time"])).click()
    expect(page.get_by_role("heading", level=1)).to_have_text(f"KEEPER and {name}")
    expect(visit.panel("Closest approach")).to_contain_text(f"{approach['relative_speed_mps']:.2f} m/s")
    visit.await_charts(3)
    with page.expect_download() as download:
        visit.press("Conjunction data message (CDM)")
    assert f"TCA = {approach['time'][:-1]}" in download.value.path().read_text()

    def assert_sound():
        assert not re.search(r"undefined|NaN|null|\[object", page.inner_text("main"))
        assert page.evaluate("document.documentElement.scrollWidth") == 360

    assert_sound()
    page.get_by_role("link", name="Their stretch of the belt").click()
    legend = visit.panel("Longitude against time").get_by_role("listitem")
    expect(legend).to_contain_text([name, "KEEPER", "Predicted", "Close approach"])
    visit.await_charts(1)
    assert_sound()
    page.get_by_label("Western edge").fill("170")
    page.get_by_label("Eastern edge").fill("-5")
    page.keyboard.press("Enter")
    expect(legend).to_contain_text([ODD_ID, "Predicted"])
    expect(legend).to_have_count(2)
    visit.go("approaches")
    expect(visit.panel("The days ahead").get_by_role("row")).to_have_count(2)
    assert_sound()


def test_figures_round_and_carry_correctly(visit):
    cases = {
        "rightAscension(359.999999)": "00:00:00.00",
        "rightAscension(-15.25)": "22:59:00.00",
        "declination(-0.5)": "-00:30:00.0",
        "declination(4.999999)": "+05:00:00.0",
        "longitude(340.8)": "19.200° W",
        "percent(0.99999)": ">99.9%",
        "percent(0.996)": "99.6%",
        "signed(-0.00001, 3)": "0.000",
        "measured(2.46118, 0.0392)": "2.461 ± 0.039",
        "measured(null, null)": "\N{EN DASH}",
        "hourOfDay(23.999)": "00:00",
        "minute('2024-01-10T23:59:59.000000Z')": "2024-01-10 23:59",
    }
    visit.page.goto(visit.url)
    calls = ", ".join(f"format.{call}" for call in cases)
    assert visit.page.evaluate(f"import('/static/js/format.js').then(format => [{calls}])") == list(cases.values())


def test_tonights_plan_is_narrowed_and_saved(visit, system):
    system.settled_result()
    page, plan = visit.signed_in("sensors/TENERIFE"), visit.panel("Tonight's plan")
    expect(plan).to_contain_text(f"The night of {system.get('/v1/sensors/TENERIFE/plan')['night']} is dark from")
    expect(plan.get_by_role("link", name=ODD_ID).first).to_be_visible()
    plan.get_by_label("Most tracks").fill("1")
    page.keyboard.press("Enter")
    expect(plan.locator("tbody tr")).to_have_count(1)
    with page.expect_download() as download:
        visit.press("Download CSV")
    assert download.value.path().read_text() == system.http.get("/v1/sensors/TENERIFE/plan?tracks=1&format=csv").text

    visit.foresee("422")
    plan.get_by_label("Night").fill("soon")
    page.keyboard.press("Enter")
    expect(plan).to_contain_text("'soon' is not a date")
