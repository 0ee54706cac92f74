using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;

namespace Field.Realtime.Velocity;

/// <summary>The office's velocity functions laid along the line.</summary>
internal sealed class Expectation
{
    // Interval velocity is kept from 0.7 to 2.4 times stacking velocity. Beyond that the picks are more likely wrong than the ground odd.
    private const double LeastSquareRatio = 0.5, MostSquareRatio = 6;

    private readonly (double Along, VelocityFunction Function)[] functions;
    private readonly (Point Place, VelocityFunction Function)[]? onPatch;
    private readonly double firstTime;
    private readonly double lastTime;

    /// <param name="given">At least one.</param>
    public Expectation(IReadOnlyList<VelocityFunction> given, LineFrame frame)
    {
        functions = [.. given
            .Select(f => (Along: f.Position is { } at ? frame.Along(at) : f.Cdp is { } cdp ? CdpNumber.ToBin(cdp) * frame.BinWidth : 0, f))
            .OrderBy(placed => placed.Along)];
        onPatch = frame.IsAreal ? [.. given.Select(function => (PlaceOnPatch(function, frame), function))] : null;
        firstTime = given.Min(f => f.Times[0]);
        lastTime = given.Max(f => f.Times[^1]);
    }

    /// <summary>Null where the settings give no functions, and on a patch.</summary>
    public static Expectation? Of(ImagingSettings settings, LineFrame frame) =>
        settings.Expectations is { Count: > 0 } given && !frame.IsAreal ? new Expectation(given, frame) : null;

    /// <summary>Whether the functions say anything of a time. One pick alone stands for all times.</summary>
    public bool Covers(double time) => firstTime == lastTime || (time >= firstTime && time <= lastTime);

    public double At(double along, double time)
    {
        int after = Array.FindIndex(functions, placed => placed.Along > along);
        if (after <= 0)
            return At(functions[after == 0 ? 0 : ^1].Function, time);
        double share = (along - functions[after - 1].Along) / (functions[after].Along - functions[after - 1].Along);
        return double.Lerp(At(functions[after - 1].Function, time), At(functions[after].Function, time), share);
    }

    /// <summary>On a patch each function counts by the inverse square of its distance (Shepard, 1968).</summary>
    /// <param name="place">Metres along and across.</param>
    public double At(Point place, double time)
    {
        if (onPatch is null)
            return At(place.X, time);
        double Weight(Point other) => 1 / Math.Max(Math.Pow(other.DistanceTo(place), 2), 1e-6);
        return onPatch.Sum(one => Weight(one.Place) * At(one.Function, time)) / onPatch.Sum(one => Weight(one.Place));
    }

    /// <summary>
    /// Dix's interval velocity over a window, kept within reach of the stacking velocity so that its square is never negative:
    /// v² = (V₂² t₂ − V₁² t₁) / (t₂ − t₁) (Dix, 1955).
    /// </summary>
    public double IntervalAt(double along, double time, double window)
    {
        double late = Math.Min(time + (window / 2), Math.Max(lastTime, window)), early = Math.Max(late - window, 0);
        double upper = At(along, early), lower = At(along, late);
        double square = ((lower * lower * late) - (upper * upper * early)) / (late - early);
        return Math.Sqrt(Math.Clamp(square, LeastSquareRatio * lower * lower, MostSquareRatio * lower * lower));
    }

    private static Point PlaceOnPatch(VelocityFunction function, LineFrame frame) => function.Position is { } at ? frame.Local(at)
        : function.Cdp is { } cdp ? new PatchGrid(frame).CentreOfBin(PatchGrid.BinOf(cdp)) : default;

    private static double At(VelocityFunction function, double time)
    {
        int after = Array.FindIndex(function.Times, pick => pick > time);
        return after <= 0 ? function.Velocities[after == 0 ? 0 : ^1] : double.Lerp(
            function.Velocities[after - 1],
            function.Velocities[after],
            (time - function.Times[after - 1]) / (function.Times[after] - function.Times[after - 1]));
    }
}
