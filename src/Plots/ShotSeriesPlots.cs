using Field.Realtime.Engine;
using Field.Realtime.Numerics;
using Field.Realtime.Quality;
using Field.Realtime.Shots;

namespace Field.Plots;

/// <summary>Plots with one column for each shot: an attribute, and the near trace.</summary>
internal sealed class ShotSeriesPlots
{
    private const int MostNearTraces = 400;

    private readonly ShotCache<NearTrace> nearTraces = new(capacity: 3_000_000, trace => trace.Samples.Length);

    /// <param name="isBad">Which records a contract counts as bad, to be crossed in place of all that have a flag.</param>
    public static Figure Attribute(
        LineSnapshot line, Viewport view, Query query, Func<ShotSummary, bool>? isBad = null, double? limit = null)
    {
        ShotAttribute[] all = ShotAttribute.All(line.Unit);
        ShotAttribute what = all.Single(one => one.Name == query.Choice("attribute", [.. all.Select(other => other.Name)]));
        double[] values = [.. line.Shots.Where(shot => !what.CountsChannels || (shot.Faults & ShotVerdict.Spoiling) == 0)
            .Select(shot => what.Of(shot.Attributes)).Append(limit ?? double.NaN).Where(double.IsFinite)];
        if (values.Length == 0)
            return new Figure(what.Label) { Empty = line.Shots.IsEmpty ? LineAxes.NoShot : "Not measured on any shot so far." };

        (double low, double high) = (what.CountsChannels ? 0 : values.Min(), values.Max());
        double margin = Math.Max(0.1 * (high - low), (what.LeastSpan - (high - low)) / 2);
        PlotAxis y = new("", what.Unit, low - (what.CountsChannels ? 0.1 * (high + margin) : margin), high + margin);
        var points = line.Shots.Select((shot, index) => (X: index + 1.0, Y: what.Of(shot.Attributes), Shot: shot)).ToList();
        var measured = points.Where(point => double.IsFinite(point.Y)).Select(point => (point.X, point.Y)).ToList();

        // One that could not be measured is crossed at the foot.
        var crossed = points.Where(point => isBad?.Invoke(point.Shot) ?? point.Shot.Faults != ShotFaults.None)
            .Select(point => (point.X, double.IsFinite(point.Y) ? Math.Min(point.Y, y.Max) : y.Min));
        PlotAxis x = LineAxes.Records(line);
        (double from, double to) = view.X.Within(x);

        // The lowest and the highest in each pixel, so that one bad shot in thousands still shows.
        IEnumerable<(double, double)> Thin(IEnumerable<(double X, double Y)> some) => some
            .Where(point => point.X >= from - 1 && point.X <= to + 1)
            .GroupBy(point => Math.Floor((point.X - from) / (to - from) * view.X.Pixels))
            .SelectMany(pixel => new[] { pixel.MinBy(point => point.Y), pixel.MaxBy(point => point.Y) }.Distinct().Order());
        return new Figure(what.Label)
        {
            X = x,
            Y = y,
            Series =
            [
                Series.Of("", measured.Count > 1 ? SeriesStyle.Line : SeriesStyle.Dot, Tone.Accent, Thin(measured)),
                Series.Of(isBad is null ? "Flagged shot" : "Bad record", SeriesStyle.Cross, Tone.Alarm, Thin(crossed)),
                .. limit is { } most ? [new("Contract limit", SeriesStyle.Dashed, Tone.Ink, [x.Min, x.Max], [most, most])] : (Series[])[],
            ],
        };
    }

    public Figure NearTraces(ILineView source, LineSnapshot line, Viewport view)
    {
        const string Title = "Near traces";
        if (line.Shots.IsEmpty)
            return new Figure(Title) { Empty = LineAxes.NoShot };
        Decimation shots = view.X.Decimate(new Axis(1, 1, line.Shots.Count), MostNearTraces, steady: true);
        (NearTrace?[] traces, bool partial) = nearTraces.Get(line, shots, shot => source.Read(shot.Id) is { } read ? Nearest(read) : null);

        Axis time = traces.LastOrDefault(trace => trace is not null)?.Time ?? new Axis(0, 1, 2);
        Partition rows = view.Y.Cover(time);
        float[] values = Raster.Blank(shots.Pixels, rows);
        for (int column = 0; column < traces.Length; column++)
        {
            if (traces[column] is { } trace)
                TraceLook.Reduce(trace.On(time), time, rows, values.AsSpan(column * rows.Count, rows.Count));
        }
        return new Figure(Title)
        {
            Note = shots.Note("shot"),
            Partial = partial,
            X = LineAxes.Records(line),
            Y = PlotAxis.Time(time),
            Raster = Raster.Of(RasterStyle.Cells, shots.Pixels, rows, values),
            Colours = TraceLook.Scale(values),
        };
    }

    /// <summary>The sound trace nearest the source; with no offsets, the strongest.</summary>
    private static NearTrace? Nearest(CheckedShot shot)
    {
        Acquisition.ShotHeader header = shot.Record.Header;
        if (header.Traces.IsEmpty)
            return null;
        int nearest = Enumerable.Range(0, header.Traces.Length)
            .MinBy(i => (!shot.Verdict.Traces[i].Usable, header.Offset(i) ?? double.MaxValue, -shot.Verdict.Traces[i].Rms));
        float[] samples = TraceLook.Finite(shot.Record.Samples[nearest].Span);
        shot.Record.Recycle();
        TraceLook.Agc(samples, Math.Max(3, samples.Length / 6));
        return new(new Axis(header.Delay, header.SampleInterval, samples.Length), samples);
    }

    private sealed record NearTrace(Axis Time, float[] Samples)
    {
        /// <summary>The sample interval or record length may have changed in mid-line.</summary>
        public float[] On(Axis time) => time == Time ? Samples :
            [.. Enumerable.Range(0, time.Count)
                .Select(i => time[i] < Time.First || time[i] > Time.Last ? float.NaN : Time.Interpolate(Samples, time[i]))];
    }
}
