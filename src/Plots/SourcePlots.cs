using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Acquisition.Vibrators;
using Field.Realtime.Engine;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;
using Field.Realtime.Sources;

namespace Field.Plots;

/// <summary>What the source says of itself: a record's auxiliary traces, and the vibrators' reports.</summary>
internal static class SourcePlots
{
    /// <summary>Each trace is scaled to its own peak, and drawn as the lowest and highest sample in each pixel.</summary>
    public static Figure Auxiliaries(CheckedShot shot, Viewport view)
    {
        const string Title = "Auxiliary traces";
        const double Height = 0.4;
        ImmutableArray<AuxHeader> headers = shot.Record.Header.Auxiliaries;
        if (headers.IsEmpty)
            return new Figure(Title) { Empty = "This record has no auxiliary traces." };
        PlotAxis x = new(
            "Time", "s", headers.Min(aux => aux.Delay), headers.Max(aux => aux.Delay + (aux.SampleCount * aux.SampleInterval)));
        List<Series> curves = [];
        foreach ((int row, AuxHeader aux) in headers.Index())
        {
            float[] samples = TraceLook.Finite(shot.Record.AuxSamples[row].Span);
            double peak = Math.Abs(TensorPrimitives.MaxMagnitude<float>(samples)) + double.Epsilon;
            Axis time = new(aux.Delay, aux.SampleInterval, samples.Length);
            Decimation kept = view.X.Decimate(time);
            IEnumerable<int> Extremes(int pixel)
            {
                int[] all = [.. Enumerable.Range(kept.First + (pixel * kept.Stride), kept.Stride).Where(n => n < samples.Length)];
                return all.Length == 0 ? [] : new[] { all.MinBy(n => samples[n]), all.MaxBy(n => samples[n]) }.Distinct().Order();
            }
            curves.Add(Series.Of("", SeriesStyle.Line, Tone.Accent,
                Enumerable.Range(0, kept.Count).SelectMany(Extremes).Select(n => (time[n], row + 1 - (Height * samples[n] / peak)))));
        }
        return new Figure(Title)
        {
            X = x,
            Y = new("Trace", "", 0.3, headers.Length + 0.5)
            {
                Down = true,
                Ruler = Ruler.Counting("Trace", Enumerable.Range(1, headers.Length))
            },
            Series = curves,
            Marks = [.. headers.Select((aux, row) =>
                new Mark($"{Name(aux.Role)}, channel {aux.Channel}", Tone.Ink, (x.Min + x.Max) / 2, (x.Min + x.Max) / 2, row + 0.45))],
        };
    }

    /// <summary>
    /// A pixel for each vibrator and source point, so that one bad vibrator is a row of colour and bad ground is a column.
    /// </summary>
    public static Figure Vibrators(LineSnapshot line, Viewport view, Query query)
    {
        VibratorLog log = line.Vibrators;
        string key = query.Choice("attribute", [.. SweepMeasure.All.Select(one => one.Key), "stiffness", "position", "limits"]);
        SweepMeasure? measure = SweepMeasure.All.FirstOrDefault(one => one.Key == key);
        int[] fleet = [.. log.Vibrators];
        if (line.Shots.IsEmpty)
            return new Figure("Vibrators") { Empty = LineAxes.NoShot };
        if (log.Visits.IsEmpty || (fleet.Length == 0 && key != "position"))
            return new("Vibrators") { Empty = "No vibrator report tells of this line's records. Put the reports in the plan's folder." };
        PlotAxis x = new("Source point", "", 0.5, log.Visits.Count + 0.5)
        {
            Ruler = Ruler.Counting("Station", log.Visits.Select(visit => (int)Math.Round(visit.Station.Point))),
        };
        Decimation columns = view.X.Decimate(new Axis(1, 1, log.Visits.Count));
        VibratorVisit[] Under(int column) => [.. log.Visits.GetRange(columns.First + (column * columns.Stride),
            Math.Clamp(log.Visits.Count - columns.First - (column * columns.Stride), 0, columns.Stride))];
        if (key == "position")
            return Position(line, x, Enumerable.Range(0, columns.Count).Select(
                c => (columns.Pixels.Centre(c), Under(c).Aggregate(double.NaN, (most, visit) => double.MaxNumber(most, visit.Miss)))));

        bool isCount = key == "limits";
        double ValueAt(VibratorVisit visit, int vibrator) => isCount
            ? visit.Sweeps.Where(sweep => sweep.Vibrator == vibrator).Max(sweep => (double?)log.Broken(sweep).Count()) ?? double.NaN
            : visit.Of(vibrator, measure?.Of ?? (sweep => sweep.Stiffness));

        // The worst of the points that share a pixel.
        Func<double, double, double> worse = isCount || measure is { IsLeast: false } ? double.MaxNumber : double.MinNumber;
        float[] values = [.. Enumerable.Range(0, columns.Count).Select(Under).SelectMany(visits =>
            fleet.Select(vibrator => (float)visits.Select(visit => ValueAt(visit, vibrator)).Aggregate(double.NaN, worse)))];
        SweepReport latest = log.Visits.Last(visit => !visit.Sweeps.IsEmpty).Sweeps[0];
        double limit = isCount ? 0 : measure?.Limit(log.Limits, latest) ?? double.NaN;
        double[] range = [.. values.Select(one => (double)one).Append(limit).Where(double.IsFinite).DefaultIfEmpty()];
        bool IsOutside(int pixel) => measure?.IsLeast == true ? values[pixel] < limit : values[pixel] > limit;
        string name = measure?.Name ?? (isCount ? "limits broken by the worst sweep" : "ground stiffness");
        return new Figure($"Vibrators: {name}")
        {
            Note = double.IsFinite(limit) && !isCount ? $"The limit is {limit:0.#}{measure?.Unit}." : null,
            X = x,
            Y = new("Vibrator", "", 0.5, fleet.Length + 0.5) { Down = true, Ruler = Ruler.Counting("Vibrator", fleet) },
            Raster = Raster.Of(RasterStyle.Cells, columns.Pixels, new Partition(0.5, fleet.Length + 0.5, fleet.Length), values),
            Colours = new("", measure?.Unit ?? "", ColourMap.Blues, range.Min(), Math.Max(range.Max(), range.Min() + 1))
            {
                Whole = isCount,
            },
            Series =
            [
                Series.Of("Outside the limit", SeriesStyle.Cross, Tone.Alarm, Enumerable.Range(0, values.Length).Where(IsOutside)
                    .Select(pixel => (columns.Pixels.Centre(pixel / fleet.Length), (pixel % fleet.Length) + 1.0))),
            ],
        };
    }

    private static Figure Position(LineSnapshot line, PlotAxis x, IEnumerable<(double X, double Metres)> misses)
    {
        double limit = line.Unit.FromMetres(line.Vibrators.Limits.PositionMetres);
        Series all = Series.Of("", SeriesStyle.Dot, Tone.Accent, misses.Select(one => (one.X, line.Unit.FromMetres(one.Metres))));
        return new Figure("Vibrators: fleet's centre from the source point")
        {
            X = x,
            Y = new("", line.Unit.Symbol, 0, 1.2 * all.Y.Aggregate(limit, double.MaxNumber)),
            Series = [all, new("Limit", SeriesStyle.Dashed, Tone.Alarm, [x.Min, x.Max], [limit, limit])],
        };
    }

    private static string Name(AuxRole role) => role switch
    {
        AuxRole.TimeBreak => "Time break",
        AuxRole.Other => "Unlabelled",
        _ => $"{role}",
    };
}
