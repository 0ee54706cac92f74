using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Realtime.Engine;
using Field.Realtime.Shots;

namespace Field.Office.Report;

/// <summary>The report's pictures of where a line lies, and of what its records look like.</summary>
internal static class FieldFigures
{
    private const double Height = 240;

    /// <summary>With grid north up, and to scale.</summary>
    public static Html Map(LineSnapshot line)
    {
        static (double X, double Y)[] Places(IEnumerable<Site> sites) =>
            [.. sites.Select(site => site.Position).OfType<Point>().Select(place => (place.X, place.Y))];
        var sources = Places(line.Shots.Where(shot => shot.IsPlaced && !line.Frame!.Strays.Contains(shot.Id)).Select(shot => shot.Source));
        var receivers = Places(line.Coverage.Receivers);
        (double X, double Y)[] all = [.. sources, .. receivers];
        if (all.Length == 0)
            return default;
        (Point low, Point high) = (new(all.Min(at => at.X), all.Min(at => at.Y)), new(all.Max(at => at.X), all.Max(at => at.Y)));
        double half = 0.55 * Math.Max(Math.Max((high.X - low.X) / Plot.Width, (high.Y - low.Y) / Height), 1e-3);
        (Point middle, double toUnit) = (low.Midway(high), 1 / line.Unit.InMetres);
        return new Plot(
            Ruler.Round($"X ({line.Unit.Symbol})", middle.X - (half * Plot.Width), middle.X + (half * Plot.Width), 7, toUnit),
            Ruler.Round("", middle.Y - (half * Height), middle.Y + (half * Height), 4, toUnit), Height)
            .Dots("station dot", receivers).Legend("station dot", "Receiver").Dots("dot", sources).Legend("dot", "Shot")
            .Dots("bad dot", Places(Repairs.Reshoots(line).Select(shot => shot.Source))).Legend("bad dot", "To fire")
            .Figure("The stations, with grid north up.");
    }

    /// <summary>The usable shot of median signal to noise.</summary>
    public static Html Record(LineSnapshot line, IShotArchive archive)
    {
        ShotSummary[] usable = [.. line.Shots.Where(shot => shot.IsUsable).OrderBy(shot => shot.Attributes.SignalToNoiseDb)];
        if (usable.Length == 0 || archive.Read(usable[usable.Length / 2].Id)?.Record is not { Header.SampleCount: > 1 } record)
            return default;
        ShotHeader header = record.Header;
        ColourScale scale = new(ColourScale.Greys, -2.5, 2.5, Levels: 21);
        Picture picture = new(Math.Min(header.Traces.Length, (int)Plot.Width), Math.Min(header.SampleCount, 600), scale.Palette);
        for (int x = 0; x < picture.Width; x++)
        {
            float[] trace = [.. record.Samples[(int)((long)x * header.Traces.Length / picture.Width)].ToArray()
                .Select(sample => float.IsFinite(sample) ? sample : 0)];
            for (int y = 0, reach = 1 + (trace.Length / 12); y < picture.Height; y++)
            {
                int at = (int)((long)y * trace.Length / picture.Height), next = (int)((y + 1L) * trace.Length / picture.Height);
                ReadOnlySpan<float> around = trace.AsSpan(Math.Max(0, at - reach)..Math.Min(trace.Length, at + reach));
                double rms = TensorPrimitives.Norm(around) / Math.Sqrt(around.Length);
                picture.Set(x, y, scale.Index(rms > 0 ? TensorPrimitives.Average<float>(trace.AsSpan(at..next)) / rms : 0));
            }
        }
        double end = header.Delay + (header.SampleCount * header.SampleInterval);
        Ruler traces = Ruler.Round("Trace", 0.5, header.Traces.Length + 0.5, 10, finest: 1);
        return new Plot(traces, Ruler.Round("Time (s)", end, header.Delay), 300)
            .Image(picture).Figure($"Record {header.Ffid}, whose signal to noise is the line's median, with automatic gain.");
    }
}
