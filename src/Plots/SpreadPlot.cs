using Field.Acquisition;
using Field.Realtime.Engine;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Quality;
using Field.Realtime.Shots;

namespace Field.Plots;

/// <summary>Shot against station, or against channel where receivers do not stay put: either way a bad sensor is a stripe.</summary>
internal static class SpreadPlot
{
    // Where traces share a pixel or a trace has several faults, the later name wins.
    private static readonly (string Name, TraceFaults Faults)[] Kinds =
    [
        ("good", TraceFaults.None), ("bad shot", TraceFaults.None), ("other", ~TraceFaults.None),
        ("bias", TraceFaults.Bias), ("sensor", TraceFaults.Sensor), ("nan", TraceFaults.Nan), ("clipped", TraceFaults.Clipped),
        ("noisy", TraceFaults.Noisy), ("spike", TraceFaults.Spike), ("hum", TraceFaults.Hum), ("reversed", TraceFaults.Reversed),
        ("weak", TraceFaults.Weak), ("dead", TraceFaults.Dead),
        ("cabling", TraceFaults.Copy | TraceFaults.Miswired | TraceFaults.Misplaced | TraceFaults.Silent),
        ("unused", TraceFaults.Unused), ("rejected", TraceFaults.Rejected),
    ];

    /// <summary>The frame to lay the receivers along, or null for a streamer, a patch, or a fixed spread with no stations.</summary>
    public static LineFrame? StationFrame(LineSnapshot line)
    {
        if (line is not { Frame.IsAreal: false, Coverage.Receivers: [var first, ..] receivers, Shots: [.., var last] })
            return null;
        bool rolls = receivers.Count > last.TraceCount;
        return first.Station is not null || rolls ? line.Frame : null;
    }

    public static Figure Draw(ILineView source, LineSnapshot line, SpreadRows cache, Viewport view, Query query)
    {
        string colour = query.Choice("colour", "flag", "noise", "rms");
        string title = colour switch { "flag" => "Trace flags", "noise" => "Ambient noise", _ => "Trace RMS" };
        if (line.Shots.IsEmpty)
            return new Figure(title) { Empty = LineAxes.NoShot };

        // Over a whole long line the spread is a thread along the diagonal.
        int skipped = Math.Max(0, line.Shots.Count - (query.Whole("last", 1) ?? int.MaxValue));
        PlotAxis y = LineAxes.Records(line) with { Down = true, Min = skipped + 0.5 };
        VisibleRange visible = view.Y with { From = view.Y.From ?? skipped + 1 };
        Decimation shots = visible.Decimate(new Axis(1, 1, line.Shots.Count), SpreadRows.Most(line), steady: true);
        (SpreadTrace[]?[] rows, bool partial) = cache.Get(source, line, shots);
        LineFrame? frame = StationFrame(line);
        double half = frame is null ? 0.5 : line.Unit.FromMetres(frame.BinWidth);
        (PlotAxis x, Func<SpreadTrace, int, double> place) = frame is not null ? Stations(line, frame, skipped)
            : line is { Frame.IsAreal: true, Coverage.Receivers: [{ Station: not null }, ..] } ? PatchStations(line)
            : Channels(rows);
        Partition columns = view.X.Cover(x.Min, x.Max);
        float[] values = Raster.Blank(columns, shots.Pixels);
        for (int row = 0; row < rows.Length && columns.Count > 0; row++)
        {
            for (int i = 0; i < rows[row]?.Length; i++)
            {
                SpreadTrace trace = rows[row]![i];
                double at = place(trace, i);
                float value = colour == "flag" ? KindOf(trace) : Decibels(colour == "noise" ? trace.Noise : trace.Rms);
                if (double.IsNaN(at) || float.IsNaN(value))
                    continue;

                // The pixels whose centres it covers, and at least the one that it stands in. The overlap closes rounding's gaps.
                double reach = (1.02 * half) - (columns.Step / 2);
                int own = columns.IndexOf(at), from = Math.Min(own, columns.IndexOf(at - reach));
                int to = Math.Max(own, columns.IndexOf(at + reach));
                for (int column = Math.Max(from, 0); column <= Math.Min(to, columns.Count - 1); column++)
                {
                    ref float pixel = ref values[(column * rows.Length) + row];
                    pixel = float.MaxNumber(pixel, value);
                }
            }
        }

        ColourScale colours = new("Flag", "", ColourMap.Flags, 0, Kinds.Length - 1, [.. Kinds.Select(kind => kind.Name)]);
        if (colour != "flag")
        {
            // A dead trace is at minus infinity: it is drawn just below the scale.
            float[] live = [.. values.Where(float.IsFinite)];
            double low = live.Length > 0 ? Math.Floor(Raster.Percentile(live, 0.01)) - 3 : 0;
            double high = double.MaxNumber(low + 12, Math.Ceiling(Raster.Percentile(live, 0.998)));
            values.AsSpan().Replace(float.NegativeInfinity, (float)low - 1);
            colours = new(colour == "noise" ? "Noise" : "RMS", "dB", ColourMap.Viridis, low, high);
        }
        return new Figure(title)
        {
            Note = shots.Note("shot"),
            Partial = partial,
            X = x,
            Y = y,
            Raster = Raster.Of(RasterStyle.Cells, columns, shots.Pixels, values),
            Colours = colours,
            Marks = Stripes(rows, shots.Pixels, place, half),
        };
    }

    private static float Decibels(float amplitude) => 20 * MathF.Log10(amplitude);

    private static int KindOf(SpreadTrace trace)
    {
        if (trace.Faults == TraceFaults.None)
            return trace.Usable ? 0 : 1;
        int kind = Kinds.Length - 1;
        while ((Kinds[kind].Faults & trace.Faults) == 0)
            kind--;
        return kind;
    }

    private static (PlotAxis, Func<SpreadTrace, int, double>) Channels(SpreadTrace[]?[] rows)
    {
        SpreadTrace[] widest = rows.MaxBy(row => row?.Length ?? 0) ?? [];
        Ruler? ruler = widest.Length > 0 ? Ruler.Counting("Channel", widest.Select(trace => trace.Channel)) : null;
        return (new("Trace", "", 0.5, Math.Max(1, widest.Length) + 0.5) { Ruler = ruler }, (_, index) => index + 1);
    }

    private static (PlotAxis, Func<SpreadTrace, int, double>) Stations(LineSnapshot line, LineFrame frame, int skipped)
    {
        double[] along = [.. line.Coverage.Receivers.Select(site => site.Position).OfType<Point>().Select(frame.Along).DefaultIfEmpty()];
        (double from, double to) = (along.Min(), along.Max());
        double[] sources = [.. line.Shots.Skip(skipped).Select(shot => shot.Source.Position).OfType<Point>().Select(frame.Along)];
        if (skipped > 0 && sources.Length > 0)
        {
            double reach = line.Coverage.Bins.Select(bin => bin.FarOffset).Where(float.IsFinite).DefaultIfEmpty(float.MaxValue).Max();
            (from, to) = (Math.Clamp(sources.Min() - reach, from, to), Math.Clamp(sources.Max() + reach, from, to));
        }
        PlotAxis axis = LineAxes.Along(line, frame, from - frame.BinWidth, to + frame.BinWidth);
        return (axis, (trace, _) => line.Unit.FromMetres(trace.Receiver));
    }

    /// <summary>The receiver lines laid end to end.</summary>
    private static (PlotAxis, Func<SpreadTrace, int, double>) PatchStations(LineSnapshot line)
    {
        Station[] stations = [.. line.Coverage.Receivers.Select(site => site.Station).OfType<Station>().DistinctBy(SpreadRows.KeyOf)
            .OrderBy(station => station.Line.Length)
            .ThenBy(station => station.Line, StringComparer.Ordinal).ThenBy(station => station.Point)];
        Dictionary<long, double> places = stations.Index().ToDictionary(item => SpreadRows.KeyOf(item.Item), item => item.Index + 1.0);
        Ruler ruler = Ruler.Counting("Station", stations.Select(station => (int)station.Point)) with
        {
            Lines = [.. stations.Index().GroupBy(item => item.Item.Line, item => item.Index + 1).Where(one => one.Key.Length > 0)
                .Select(one => new RulerLine(one.Key, one.Min() - 0.5, one.Max() + 0.5))],
        };
        PlotAxis axis = new("Receiver", "", 0.5, stations.Length + 0.5) { Ruler = ruler };
        return (axis, (trace, _) => places.GetValueOrDefault(trace.Station, double.NaN));
    }

    /// <summary>Names the faults that stay in one place, so that colour is not the only way to tell them.</summary>
    private static List<Mark> Stripes(SpreadTrace[]?[] rows, Partition shots, Func<SpreadTrace, int, double> place, double half)
    {
        var stripes = new Dictionary<(int Kind, long Slot), (double At, int Count, int LastRow)>();
        for (int row = 0; row < rows.Length; row++)
        {
            for (int i = 0; i < rows[row]?.Length; i++)
            {
                SpreadTrace trace = rows[row]![i];
                double at = trace.Faults == TraceFaults.None ? double.NaN : place(trace, i);
                if (double.IsNaN(at))
                    continue;
                var key = (KindOf(trace), (long)Math.Round(at / half));
                stripes[key] = (at, stripes.GetValueOrDefault(key).Count + 1, row);
            }
        }

        // Each label stands at the end of its stripe, and neighbours share one.
        var marks = new List<Mark>();
        foreach (var ((kind, _), (at, _, lastRow)) in stripes.Where(pair => pair.Value.Count >= Math.Min(3, rows.Length))
            .OrderBy(pair => pair.Key))
        {
            double end = shots.From + ((lastRow + 1) * shots.Step);
            if (marks is [.., var last] && last.Label == Kinds[kind].Name && at - last.X1 < 2 * half)
                marks[^1] = last with { X1 = at + half, Y0 = Math.Max(last.Y0!.Value, end) };
            else
                marks.Add(new(Kinds[kind].Name, Tone.Warning, at - half, at + half, end));
        }
        return [.. marks.Take(200)];
    }
}
