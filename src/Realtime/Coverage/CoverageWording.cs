using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;

namespace Field.Realtime.Coverage;

/// <summary>What the geometry has to tell the crew.</summary>
internal static class CoverageWording
{
    public static IEnumerable<Inference> Inferences(Binning binning, LineFold fold, CoverageMap map, CoverageSettings settings)
    {
        (LineFrame frame, UsualSpread spread) = (binning.Frame, binning.Spread);
        string Exact(double metres) => $"{frame.Unit.FromMetres(metres):G4} {frame.Unit.Symbol}";
        Point chord = frame.Path[^1].Minus(frame.Path[0]);
        double azimuth = (Math.Round(double.RadiansToDegrees(Math.Atan2(chord.X, chord.Y)), 1) + 360) % 360;
        var straight = LinePath.Through([frame.Path[0], frame.Path[^1]]);
        bool isCrooked = frame.Path.Any(point => Math.Abs(straight.Locate(point).Across) > 2 * FrameFit.Tolerance(frame.BinWidth, spread));
        string course = isCrooked ? "crooked" : "straight";

        yield return new("Layout", frame.IsAreal ? "3D patch" : $"{course} 2D line");
        yield return new(frame.IsAreal ? "Receiver line azimuth" : "Line azimuth", $"{azimuth:0.#} degrees");
        if (spread.Interval is { } interval)
            yield return new("Receiver interval", Exact(interval));
        string width = frame.CrossWidth is { } across ? $"{Exact(frame.BinWidth)} by {Exact(across)}" : Exact(frame.BinWidth);
        yield return new("Bin width", settings.BinWidthM is null ? width : $"{width} (from the settings)");
        if (fold.Pattern is { Step: { } step, Rolls: { } rolls })
        {
            yield return new("Shot interval", frame.Unit.Describe(step));
            yield return new("Spread", !rolls ? "fixed" : fold.IsTowed ? "towed" : fold.IsSplit ? "split, rolling" : "end-on, rolling");
        }
        if (fold.Fleets > 1)
            yield return new("Fleets", $"{fold.Fleets}, in turn");
        yield return new("Offsets", $"{frame.Unit.Describe(spread.NearestOffset)} to {frame.Unit.Describe(spread.FarthestOffset)}");
        if (fold.Progress is not null || fold.Pattern.Step is not null)
            yield return new("Nominal fold", fold.Progress is null ? $"{map.NominalFold}" : $"{map.NominalFold} (from the plan)");
    }

    public static IEnumerable<Finding> Findings(Binning binning, LineFold fold, CoverageMap map, bool planIsElsewhere)
    {
        if (planIsElsewhere && map.Bins.Count > 0)
        {
            yield return new(
                "plan-elsewhere", AlertKind.Intake, Severity.Warning,
                "The plan does not lie where the shots are, so fold is not held to it.",
                "Check that it is this line's plan, on the same grid and in the same unit as the records.");
        }
        if (fold.Wild.Count > 0)
        {
            int[] ffids = [.. fold.Wild.Values.Select(shot => shot.Ffid)];
            string records = ffids.Length == 1 ? $"record {ffids[0]}" : $"{ffids.Length} records, the last of them {ffids[^1]},";
            int traces = fold.Wild.Values.Sum(shot => shot.Traces);
            yield return new(
                "wild-coordinates", AlertKind.Position, Severity.Warning,
                $"The coordinates of {records} put {traces} {(traces == 1 ? "trace" : "traces")} "
                    + "far off the line, outside the fold and the model.",
                "Check the navigation feed and the coordinate scalar, or give the positions in a plan.")
            { Ffids = [.. ffids], Cases = Finding.RunsOf(fold.Wild), Size = traces };
        }
        foreach (Finding hole in fold.Holes())
            yield return hole;
    }
}
