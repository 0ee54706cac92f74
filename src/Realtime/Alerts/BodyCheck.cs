using Field.Acquisition;
using Field.Realtime.Frame;

namespace Field.Realtime.Alerts;

/// <summary>What a second method found at a velocity alert's body. Its property names are stored: never rename one.</summary>
/// <param name="LivePercent">The body's size in the live model then, as <paramref name="ChangePercent"/> is in the method's.</param>
/// <param name="WasPassed">The spread had left the body behind, so later shots add nothing to it.</param>
internal sealed record BodyCheck(
    Point Peak, double LivePercent, string Method, double ChangePercent, bool Agrees, bool Converged, int NewestShotId, bool WasPassed)
{
    /// <summary>The newest check of a finding's body, unless the body has since moved away or changed its size by half.</summary>
    public static BodyCheck? Of(Finding finding, ImmutableList<BodyCheck> checks, LineFrame? frame) =>
        finding is { Key: VelocityBody.Key, Body: { } body, Stretch: { } stretch } && frame is not null
            ? checks.FindLast(check => body.ChangePercent / check.LivePercent is >= 1 / 1.5 and <= 1.5
                && frame.Along(check.Peak) - body.PeakAlong is var shift && Math.Abs(shift) <= (stretch.ToAlong - stretch.FromAlong) / 2)
            : null;

    public Finding AddTo(Finding finding)
    {
        string found = Math.Abs(ChangePercent) < 0.5 ? "no change"
            : $"{Math.Abs(ChangePercent):0}% {(ChangePercent < 0 ? "slow" : "fast")}";
        string verdict = !Converged ? "did not converge here, so it cannot say"
            : Agrees ? $"agrees: it finds {found}"
            : $"does not agree: it finds {found}";
        return finding with { Message = $"{finding.Message} A second method, {Method}, {verdict}.", Check = this };
    }
}
