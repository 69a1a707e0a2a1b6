import sys

from streamlit.testing.v1 import AppTest


def page():
    import streamlit as st

    from explorer.widgets.fit_controls import FitControls
    from explorer.widgets.links import bind

    fit = FitControls("party", p={"default": 4, "high": 8}, k={"default": 8, "high": 16})
    values = bind(fit.controls, fit.settle)
    fit.show(values)
    st.session_state["chosen"] = fit.chosen(values)


def test_a_page_has_the_labs_controls_with_ranges_and_values_of_its_own(monkeypatch):
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
    app = AppTest.from_function(page, default_timeout=60)
    app.query_params.update(noise="10", p="9")
    chosen = app.run().session_state["chosen"]
    assert (chosen.p, chosen.k, chosen.mu, chosen.noise) == (4, 8, 5, 10)
    assert "p = 9 is over the limit of 8" in app.error[0].value
    app.slider(key="party-p").set_value(2).run().button[0].click().run()
    assert (app.session_state["chosen"].k, app.session_state["chosen"].seed) == (6, 1)
    assert "k" not in app.session_state
