"""The rules once more, as plainly as they can be put, sharing no code with the product."""

from decimal import Decimal, localcontext

CRITICAL = {"hub", "hub_thin_section", "rim_fillet", "pot_rim_holes", "pot_rim_slots"}


def judge_wheel(wheel, minimum, required, mean):
    """Status, N_C to 60 figures, and whether it burst."""
    runs = [run for run in wheel.spin_tests if not run.void]
    bursts = [run.speed_rpm for run in runs if run.outcome == "burst"]
    bars = [
        bar.tensile_mpa
        for bar in wheel.bars
        if not bar.void and bar.source == "wheel" and bar.location in CRITICAL
    ]
    if not runs:
        return "untested", None, False
    speed = bursts[0] if bursts else max(run.speed_rpm for run in runs)
    if not bars:
        return "failed" if bursts and speed < required else "needs_bar", None, bool(bursts)
    total, number = (sum(bars), len(bars)) if mean else (max(bars), 1)
    corrected = min(speed, (speed * speed * minimum * number / total).sqrt())
    if corrected >= required:
        return "passed", corrected, bool(bursts)
    return "failed" if bursts else "inconclusive", corrected, bool(bursts)


def judge(part, application, mean):
    """Verdict, each wheel's status, and the capability."""
    rated, k = application.rated_speed_rpm, part.wheels_required
    with localcontext(prec=60):
        required = rated * Decimal("2.5")
        rows = [judge_wheel(wheel, part.min_tensile_mpa, required, mean) for wheel in part.wheels]
    statuses = [status for status, _, _ in rows]
    speeds = sorted((speed for _, speed, _ in rows if speed), reverse=True)
    bursts = [speed for _, speed, burst in rows if burst]
    capability = None if len(speeds) < k or None in bursts else min([speeds[k - 1], *bursts])
    if not application.governed or 2 * application.max_overspeed_rpm > 3 * rated:
        verdict = "not_applicable"
    elif "failed" in statuses:
        verdict = "not_qualified"
    elif None in bursts or statuses.count("passed") < k or part.unreviewed_changes:
        verdict = "incomplete"
    else:
        verdict = "qualified"
    return verdict, statuses, capability
