"""A page shows what was asked for, or says why not."""

from dataclasses import replace

import pytest
import requests
import shapely
from playwright.sync_api import expect

import crimeclock
from crimeclock_frontend.pages.fit.form import Form
from crimeclock_frontend.shell.fits import choose_job
from tests.browser import steps
from tests.support.browser import accessibility_faults, open_tab
from tests.support.exports import PLAIN, made_up, write_csv
from tests.support.pages import MARKUP, REGION, town, town_fit


@pytest.fixture
def stocked(unsupervised):
    """The workspace, a tab on it, and the record of its one fit."""
    workspace, url = unsupervised
    job = workspace.add_fit(workspace.add_dataset(town(), region=REGION).id, town_fit("nhpp"))
    with open_tab(url) as tab:
        yield workspace, tab, job


def test_a_link_to_what_is_deleted_or_not_fitted_shows_nothing_else(stocked, unsupervised):
    workspace, tab, job = stocked
    for address, what in (
        ("/model?fit=", "fit"),
        ("/week?fit=", "fit"),
        ("/week?via=", "fit"),
        ("/data?dataset=", "data set"),
    ):
        tab.goto(f"{address}deleted")
        expect(tab.locator("#page h2")).to_have_text(f"No such {what}")
    tab.get_by_role("link", name="Model").click()  # the dead id is not carried along
    expect(tab.locator("#model-fit")).to_have_value(job.name)

    tab.goto(f"/model?dataset={workspace.add_dataset(town(2022), 'Next year').id}")
    expect(tab.locator("#page h2")).to_have_text("Nothing has been fitted to Next year yet")
    tab.get_by_role("link", name="Other data sets have fits").click()
    expect(tab.locator("#model-fit")).to_have_value(job.name)

    workspace.database.insert("replaced", id="older", successor=job.id)
    answer = requests.get(f"{unsupervised[1]}/compare?fits=older,other&sets=compact", timeout=60)
    assert answer.url.endswith(f"/compare?fits={job.id},other&sets=compact")


def test_an_open_comparison_follows_what_is_done_to_its_fits(stocked):
    workspace, tab, job = stocked
    other = workspace.submit(job.dataset_id, job.spec.model_copy(update={"seed": 1}), "Rival")
    workspace.cancel(other.id)
    tab.goto(f"/compare?fits={other.id},{job.id}&baselines=0")
    status, chosen = tab.locator("#compare-status"), tab.locator(".mantine-MultiSelect-pill")
    expect(status).to_contain_text("Rival was cancelled")
    workspace.retry(other.id)
    expect(status).to_contain_text("Waiting for a worker")
    expect(status).not_to_contain_text("cancelled")
    workspace.delete_job(other.id)
    expect(tab.locator("#compare-lost")).to_contain_text("has been deleted")
    expect(chosen).to_have_text([job.name])


def test_the_form_keeps_a_date_as_typed_and_counts_how_each_fit_ended(stocked):
    workspace, tab, job = stocked
    form = Form(categories=[MARKUP], models=["nhpp", "separable", "street"], cell_size=900)
    steps.open_form(tab, job.dataset_id, form.model_copy(update={"end": "2021-12-01"}))
    box, fields = tab.get_by_label("From", exact=True), tab.locator("#fit-form")
    for typed, words in (
        ("2021-02-30", "no such day"),
        ("3/4/2021", "Write a date as 2021-01-01"),
        ("2031-01-01", "The data end on 2021-12-31"),
    ):
        steps.fill(tab, "From", typed)
        expect(fields).to_contain_text(words)
        steps.form_holds(tab, typed)
        expect(box).to_have_value(typed)
        expect(tab.locator("#fit-submit")).to_be_disabled()
    assert accessibility_faults(tab) == []
    tab.locator("#calendar-fit-start input").fill("2021-02-28")
    expect(box).to_have_value("2021-02-28")
    expect(fields).not_to_contain_text("The data end")

    steps.press(tab, "Fit")
    expect(tab.locator("#fit-outcome progress")).to_be_visible()
    *finished, stopped = workspace.active_jobs()
    for one in finished:
        workspace.finish(one.id, town_fit("nhpp"))
    workspace.cancel(stopped.id)
    expect(tab.locator("#fit-standing")).to_contain_text("3 fits2 done, 1 cancelled")


def test_trying_the_street_model_keeps_the_crime_type_and_the_region(stocked):
    workspace, tab, job = stocked
    corner = REGION & shapely.box(10.02, 50, 11, 51)
    choices = {"region": corner, "region_name": "East", "weekdays": [4, 5], "start": "2021-02-01"}
    fit = crimeclock.fit(town(), town_fit("nhpp").spec, workers=1, **choices)
    tab.goto(f"/model?fit={workspace.add_fit(job.dataset_id, fit).id}")
    tab.get_by_role("link", name="Try the street scale model").click()
    steps.press(tab, "Fit")
    expect(tab.locator("#fit-outcome progress")).to_be_visible()
    spec = workspace.jobs()[0].spec
    assert spec.model == "street" and shapely.geometry.shape(spec.region).equals(corner)
    for name in ("categories", "weekdays", "start", "region_name", "holdout", "landmarks"):
        assert getattr(spec, name) == getattr(fit.spec, name)


def test_a_press_to_bring_up_to_date_is_answered_at_once_and_undo_leads_back(stocked, monkeypatch):
    workspace, tab, job = stocked
    job = workspace.add_fit(job.dataset_id, town_fit("nhpp", holdout=None), "Whole")
    grown = workspace.add_version(
        workspace.dataset(job.dataset_id), replace(town(), table=town().table[1:])
    )
    monkeypatch.setattr("crimeclock_workers.store.workspace.build_study", None)  # which is slow
    tab.goto("/data")
    pressed = tab.locator(".offer button")
    expect(pressed).to_have_text("Bring up to date")
    with workspace.database.lock:  # a busy server
        pressed.click()
        expect(pressed).to_have_text("Starting…")
        expect(pressed).to_be_disabled()
    expect(tab.locator("#map-waiting")).to_contain_text("Fitting “Whole”")
    fresh = workspace.jobs()[0]
    workspace.keep(fresh.id)
    workspace.finish(fresh.id, workspace.fit(job.id))

    workspace.undo_version(grown)
    assert choose_job(workspace.jobs(), {}).id == job.id
    tab.goto(f"/model?fit={fresh.id}")
    expect(tab.locator("#model-marks")).to_contain_text("Undone rows")
    tab.goto(f"/week?fit={fresh.id}")
    tab.get_by_role("link", name="Open the fit before it").click()
    expect(tab.locator("#map-fit")).to_have_value("Whole")


def test_importing_again_says_what_it_costs_and_is_undone_and_discard_goes_back(stocked, tmp_path):
    workspace, tab, job = stocked
    layout = PLAIN | {"Premises": lambda row: ("HOUSE", "STREET")[row.number % 2]}
    file = write_csv(tmp_path / "week.csv", made_up(300), layout)
    stored = workspace.add_dataset(crimeclock.read_incidents(file), "Week")
    said, undo = tab.locator("#data-done"), tab.locator("#data-undo")

    tab.goto(f"/data?dataset={job.dataset_id}")
    tab.locator("#data-upload input").set_input_files(file)
    expect(tab.locator("#data-prospect")).to_contain_text("Importing them changes nothing")
    steps.press(tab, "Discard")
    expect(said).to_contain_text("Nothing was stored")
    assert steps.address(tab)["dataset"] == job.dataset_id

    tab.locator("#data-upload input").set_input_files(file)
    tab.get_by_role("checkbox", name="Premises").click()
    expect(tab.locator("#data-prospect")).to_contain_text("can be undone. It loses Premises.")
    steps.press(tab, "Import")
    expect(undo).to_have_text("Undo importing week.csv again")
    assert "Premises" not in workspace.incidents(stored.id).coded
    undo.click()
    expect(said).to_contain_text(
        "Undone: importing week.csv again. The data set is back to 300 rows"
    )
    assert "Premises" in workspace.incidents(stored.id).coded
    tab.reload()
    expect(tab.locator("#data-name")).to_have_value("Week")
    expect(said).to_have_count(0)

    for _ in range(2):  # the button is at the foot of the page, and its error at the head
        steps.fill(tab, "Name", workspace.dataset(job.dataset_id).name)
        tab.locator("#data-rename").scroll_into_view_if_needed()
        expect(tab.locator("#data-problem")).not_to_be_in_viewport()
        steps.press(tab, "Rename")
        expect(tab.locator("#data-problem")).to_contain_text("Another data set is called")
        expect(tab.locator("#data-problem")).to_be_in_viewport()
