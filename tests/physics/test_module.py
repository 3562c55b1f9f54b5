from dataclasses import replace

import numpy as np
import pvlib
import pytest

from pvexcel.physics.module import Datasheet, fit_module
from tests.solar_cases import SLP120, pvlib_fit

_EXACT = replace(SLP120, pmax_w=17.2 * 6.98)
_STC = np.array(1000.0), np.array(25.0)
# Its current at the maximum power point is so near Isc that the shunt would have to be negative.
_UNFITTABLE = Datasheet(130.72, 21.6, 7.72, 17.2, 7.6, -0.37, 0.065)


def _conditions():
    return np.random.default_rng(1).uniform((1, -30), (1300, 85), (300, 2)).T


def test_the_five_parameters_are_those_of_pvlib():
    stc, expected = fit_module(Datasheet.of(_EXACT)).diode.stc, pvlib_fit(SLP120)
    found = [
        stc.photocurrent_a,
        np.exp(stc.log_saturation_a),
        stc.series_ohm,
        1 / stc.shunt_siemens,
        stc.thermal_v,
    ]
    names = ("I_L_ref", "I_o_ref", "R_s", "R_sh_ref", "a_ref")
    assert found == pytest.approx([expected[name] for name in names], rel=1e-5)


def test_the_curve_is_that_of_pvlib_in_any_light_and_heat():
    model, conditions = fit_module(Datasheet.of(_EXACT)), _conditions()
    circuit = pvlib.pvsystem.calcparams_desoto(*conditions, **pvlib_fit(SLP120))
    expected = pvlib.pvsystem.singlediode(*circuit)
    assert model.max_power_w(*conditions) == pytest.approx(expected["p_mp"].to_numpy(), rel=1e-6)
    assert model.open_circuit_v(*conditions) == pytest.approx(expected["v_oc"].to_numpy(), rel=1e-6)
    for volts in (0, 13.8, 19, 40):
        current_a = np.maximum(0, pvlib.pvsystem.i_from_v(volts, *circuit))
        assert model.current_a(volts, *conditions) == pytest.approx(current_a, abs=1e-5)


def test_500_cec_modules_fit_or_fall_back_at_their_rated_power():
    good = fitted = 0
    for row in pvlib.pvsystem.retrieve_sam("CECMod").T.sample(500, random_state=1).itertuples():
        coefficients = 100 * row.beta_oc / row.V_oc_ref, 100 * row.alpha_sc / row.I_sc_ref
        model = fit_module(
            Datasheet(row.STC, row.V_oc_ref, row.I_sc_ref, row.V_mp_ref, row.I_mp_ref, *coefficients)
        )
        stc = model.diode.stc
        assert stc.series_ohm >= 0 and stc.shunt_siemens >= 0
        power_w = model.max_power_w(*_STC)
        if model.fitted:  # solved by pvlib, so that our solver does not vouch for itself
            circuit = stc.photocurrent_a, np.exp(stc.log_saturation_a), stc.series_ohm, 1 / stc.shunt_siemens
            power_w = pvlib.pvsystem.max_power_point(*circuit, stc.thermal_v)["p_mp"]
        good += abs(power_w / row.STC - 1) < 0.005
        fitted += model.fitted
    assert good >= 495
    assert fitted >= 395  # pvlib's own solver, from the same start, reaches about 400


def test_the_rated_power_wins_over_rounded_vmp_and_imp():
    model = fit_module(Datasheet(10, 21.6, 0.68, 17, 0.58, -0.37, 0.065))  # 17 x 0.58 = 9.86
    assert model.fitted
    assert model.max_power_w(*_STC) == pytest.approx(10)
    assert (model.open_circuit_v(*_STC), model.current_a(0, *_STC)) == pytest.approx((21.6, 0.68))


@pytest.mark.parametrize("sheet", [Datasheet.of(SLP120), _UNFITTABLE])
def test_a_pmax_coefficient_sets_the_loss_in_heat(sheet):
    model, hot = fit_module(sheet._replace(pmax_coeff_pct_per_c=-0.3)), (np.array(1000.0), np.array(65.0))
    volts = np.linspace(0, 22, 2000)
    assert model.max_power_w(*hot) == pytest.approx(sheet.pmax_w * 0.88)
    assert (volts * model.current_a(volts, *hot)).max() == pytest.approx(sheet.pmax_w * 0.88, rel=1e-4)


def test_the_fallback_is_proportional_to_light_and_keeps_the_voc_coefficient():
    model = fit_module(_UNFITTABLE)
    assert not model.fitted
    assert model.max_power_w(np.array([0, 200, 1000.0]), np.array(25.0)) == pytest.approx([0, 26.144, 130.72])
    assert -0.006 < (model.max_power_w(np.array(1000.0), np.array(65.0)) / 130.72 - 1) / 40 < -0.003
    assert model.open_circuit_v(np.array(1000.0), np.array(45.0)) == pytest.approx(21.6 * 0.926, rel=1e-3)


def test_the_cell_count_sets_the_thermal_voltage_of_the_fallback():
    assert fit_module(_UNFITTABLE._replace(cells=36)).diode.stc.thermal_v == pytest.approx(
        36 * 0.025693, rel=1e-4
    )


def test_any_accepted_datasheet_gives_finite_power_and_pwm_never_beats_mppt():
    generator, conditions = np.random.default_rng(2), _conditions()
    for _ in range(150):
        voc, isc, v_share, i_share, mismatch, beta, alpha = generator.uniform(
            (3, 0.1, 0.35, 0.35, 0.953, -1, -0.3), (400, 20, 0.999, 0.999, 1.05, -0.02, 0.6)
        )
        vmp, imp, cells = voc * v_share, isc * i_share, generator.choice([None, 1, 36, 500])
        model = fit_module(Datasheet(vmp * imp * mismatch, voc, isc, vmp, imp, beta, alpha, cells))
        most_w, held_w = model.max_power_w(*conditions), model.pwm_power_w(0.7 * vmp, *conditions)
        assert model.max_power_w(*_STC) == pytest.approx(model.sheet.pmax_w, rel=0.005)
        assert np.isfinite(most_w).all()
        assert ((held_w >= 0) & (held_w <= most_w * 1.0001 + 1e-6)).all()
