"""The checks of a stress update. Each compares the model with itself, called in another way."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from constitutive.arrays import Floats
from constitutive.protocol import FAILED, Increment, State
from constitutive.tensors import BASIS, DEVIATORIC, mean
from femvane.checking.bench import Bench, answered_by
from femvane.checking.finding import Finding, judged
from femvane.models.adapter import Adapter
from femvane.models.differences import magnitude
from femvane.models.law import INSTANT, Points

DIFFERENCE = 2e-8
"""The change of strain for central differences."""
STEP_COUNTS = (10, 160, 640)


def initial_state(bench: Bench) -> Finding:
    """The initial stress stays as it is under no strain."""
    still = Increment(np.zeros((1, 6)), INSTANT, INSTANT)
    start = bench.initial.stress
    moved = bench.respond(bench.initial, still).state.stress - start
    return judged(
        "initial state", magnitude(moved) / magnitude(start), 1e-3, ["at the start"],
        "With no strain the stress changes by {}. The initial stress may lie outside the yield "
        "surface, or the model may compute its stress from the total strain alone.",
    )  # fmt: skip


def answers(bench: Bench) -> Finding:
    """The model answers an ordinary small step, at once or else in substeps."""
    material, increment = bench.material, bench.increment(bench.strain)
    if isinstance(material, Adapter):
        answer = material.caller.answer(Points.of(bench.state, increment))
        failed, helped = answer.fault > 0, answer.substeps > 1
        how = material.caller.reason(int(answer.fault.max())) if failed.any() else "needed substeps"
    else:
        failed = helped = material.update(bench.state, increment).status == FAILED
        how = "gave no answer"
    if not (faulty := failed if failed.any() else helped).any():
        return Finding(name="answers", status="passed")
    remark = (
        f"In {faulty.sum()} of {len(faulty)} steps of about 0.02 % strain the model {how}, "
        f"first {bench.places[int(np.argmax(faulty))]}. A simulation "
    )
    if failed.any():
        return Finding(name="answers", status="failed", remark=f"{remark}may stop there.")
    return Finding(name="answers", status="warning", remark=f"{remark}will take longer.")


def tangent(bench: Bench) -> Finding:
    """The tangent is the derivative of the stress update, wherever that has one."""
    response = bench.respond(bench.state, bench.increment(bench.strain))
    if response.tangent is None:
        remark = "The model gives no tangent, so femvane finds it by differences."
        return Finding(name="tangent", status="skipped", remark=remark)
    axes = np.diag(answered_by(bench.material))
    ahead, behind = (
        np.stack([bench.stress_after(bench.strain + step) for step in h * axes], axis=-1) / h
        - response.state.stress[..., None] / h
        for h in (DIFFERENCE, -DIFFERENCE)
    )
    central = (ahead + behind) / 2
    errors = _relative(np.nan_to_num(response.tangent, posinf=0, neginf=0) - central, central)
    errors[~(_relative(ahead - behind, central) < 0.01)] = np.nan  # a kink has no derivative
    return judged(
        "tangent", errors, 0.01, bench.places,
        "The tangent differs from central differences by {}. femvane then takes differences "
        "itself, so its results are right, but they take longer.",
    ).harmless()  # fmt: skip


def _relative(error: Floats, tangent: Floats) -> Floats:
    """In all, or in shear alone if that is more, since a stiff bulk modulus would hide it."""

    def norm(matrices: Floats) -> Floats:
        return np.asarray(np.linalg.norm(matrices, axis=(1, 2)))

    whole, shear = norm(tangent), norm(DEVIATORIC @ tangent @ DEVIATORIC)
    in_shear = norm(DEVIATORIC @ error @ DEVIATORIC) / np.maximum(shear, 0.01 * whole)
    return np.maximum(norm(error) / whole, in_shear)


def step_size(bench: Bench) -> Finding:
    """A path gives nearly the same stress in long steps as in short ones, and settles."""
    pressure = float(mean(bench.initial.stress[0]))
    length = min(0.01, pressure / (2 * bench.material.shear_modulus(pressure)))
    coarse, fine, finest = (_along(bench, length, count) for count in STEP_COUNTS)
    advice = "Integrate implicitly or in substeps, and let nothing count the calls."
    findings = []
    for stresses, count, limit in ((fine, 160, 0.005), (coarse, 10, 0.05)):
        errors = np.fmax.reduce(np.linalg.norm(stresses - finest, axis=-1)) / bench.scale
        steps = " and ".join(f"{100 * length / n:.2g} %" for n in (count, STEP_COUNTS[-1]))
        fault = f"Steps of {steps} strain give stresses that differ by {{}}. {advice}"
        findings.append(judged("step size", errors, limit, bench.places, fault))
    return findings[0] if findings[0].status == "failed" else findings[1].harmless()


def _along(bench: Bench, length: float, count: int) -> Floats:
    """The stresses at each tenth of a path, or NaN from a failed step on."""
    size, state, stresses = length / count, bench.state, []
    strain = bench.strain * (size / magnitude(bench.strain).max())
    lost = np.zeros((len(strain), 1), dtype=bool)
    for step in range(count):
        update = bench.material.update(state, bench.increment(strain, size, step * size))
        state, lost = update.state, lost | (update.status == FAILED)[:, None]
        bench.tick((sum(n for n in STEP_COUNTS if n < count) + step) / sum(STEP_COUNTS))
        if (step + 1) % (count // 10) == 0:
            stresses.append(np.where(lost, np.nan, state.stress))
    return np.array(stresses)


def objectivity(bench: Bench) -> Finding:
    """Turning the soil and its strain turns the stress, and changes nothing else."""
    upright = _turned(bench, np.eye(3))
    about = answered_by(bench.material)[:2:-1]  # a turn about x makes the shear yz
    about_vertical, about_any = (
        magnitude(_turned(bench, _rotation(np.where(about, axis, 0.0))) - upright) / bench.scale
        for axis in ((0.0, 0.0, 0.7), (0.5, -0.8, 0.6))
    )
    tied = not (about_vertical > 1e-4).any() and about[2]
    advice = (
        "Turn each tensor of the state: with ROTSIG and DROT in a UMAT, or by naming it in "
        "state_tensors. In a UMAT, check too that shear strains are engineering strains."
    )
    if tied:
        advice = (
            "It does not if the turn is about the vertical. Either the model mishandles shear on "
            "horizontal planes, or its anisotropy is tied to the axes, which is right only while "
            "the soil turns little."
        )
    fault = f"When the soil is turned, the stress changes by {{}}. {advice}"
    found = judged("objectivity", np.fmax(about_vertical, about_any), 1e-4, bench.places, fault)
    return found.harmless() if tied and bench.anisotropic else found


def _turned(bench: Bench, rotation: Floats) -> Floats:
    """The stress after a step in turned axes, turned back."""
    turn = np.einsum("aij,ik,jl,bkl->ba", BASIS, rotation, rotation, BASIS)
    old, each = bench.state, np.tile(rotation, (len(bench.strain), 1, 1))
    state = State(old.stress @ turn, old.fabric @ turn, old.internal)
    increment = replace(bench.increment(bench.strain @ turn), rotation=each)
    return np.asarray(bench.respond(state, increment).state.stress @ turn.T)


def _rotation(vector: Floats) -> Floats:
    """By Cayley's formula."""
    spin = np.cross(np.eye(3), vector) / 2
    return np.asarray(np.linalg.solve(np.eye(3) - spin, np.eye(3) + spin))


def inputs(bench: Bench) -> Finding:
    """The model leaves alone what it should only read."""
    names = bench.respond(bench.state, bench.increment(bench.strain.copy())).overwritten
    if not names:
        return Finding(name="inputs", status="passed")
    remark = (
        f"The model overwrites {', '.join(names)}. femvane gives it copies, so its results are "
        "right, but another program's may not be. Work on a copy."
    )
    return Finding(name="inputs", status="warning", remark=remark)


def repeatability(bench: Bench) -> Finding:
    """A point gets the same answer again, whatever was asked in between and of other points."""
    old, increment = bench.state, bench.increment(bench.strain)
    first = bench.respond(old, increment).state
    bench.respond(old, bench.increment(-20 * bench.strain))
    again = bench.respond(old, increment).state
    errors = _difference(first, again, bench.scale)
    for rows in np.array_split(np.arange(len(errors))[::-1], 5):
        alone = bench.respond(old.at(rows), bench.increment(bench.strain[rows])).state
        change = _difference(first.at(rows), alone, bench.scale[rows])
        errors[rows] = np.fmax(errors[rows], change)
    return judged(
        "repeatability", errors, 1e-6, bench.places,
        "The same step gives answers that differ by {}. A solver tries steps and rejects them, so "
        "keep all history in the state: not in SAVE, DATA, COMMON, a module or an attribute. Let "
        "no point depend on another.",
    )  # fmt: skip


def _difference(first: State, second: State, scale: Floats) -> Floats:
    """In the stress, or in any state variable if that is more."""
    size = np.maximum(np.abs(first.internal), 1e-3)
    variables = (np.abs(first.internal - second.internal) / size).max(axis=1, initial=0.0)
    return np.maximum(magnitude(first.stress - second.stress) / scale, variables)


def continuity(bench: Bench) -> Finding:
    """A tiny change of strain makes no jump in stress, as it may where two stresses are equal."""
    stress, random = bench.stress_after(bench.strain), np.random.default_rng(0)
    jumps, answered = np.full(len(stress), np.nan), answered_by(bench.material)
    for size in (1e-11, 1e-9, 1e-8):
        for components in ((1, 1, 1, 1, 1, 1), (1, 1, 1, 0, 1, 0), (1, 1, 1, 1, 0, 0)):
            nudge = size * random.uniform(-1, 1, stress.shape) * components * answered
            jumps = np.fmax(jumps, magnitude(bench.stress_after(bench.strain + nudge) - stress))
    return judged(
        "continuity", jumps / bench.scale, 0.005, bench.places,
        "A change of strain below 1e-8 makes the stress jump by {}. Newton's method cannot "
        "converge across a jump. Look at the model's tolerances, and at how it finds principal "
        "directions where two principal stresses are nearly equal.",
    )  # fmt: skip


CHECKS: dict[str, Callable[[Bench], Finding]] = {
    check.__name__.replace("_", " "): check
    for check in (
        initial_state, answers, repeatability, inputs, tangent, step_size, objectivity, continuity,
    )
}  # fmt: skip
