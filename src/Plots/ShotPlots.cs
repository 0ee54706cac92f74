using System.Numerics;
using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Realtime.Numerics;
using Field.Realtime.Quality;
using Field.Realtime.Shots;
using MathNet.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace Field.Plots;

/// <summary>One record and its spectrum. Only the traces that get a column of pixels are processed.</summary>
internal static class ShotPlots
{
    private const int PixelsPerWiggle = 4, SpectrumTraces = 48;

    /// <param name="like">A shot whose true amplitudes set the gain, so that two can be compared.</param>
    /// <param name="given">The channels whose first breaks are the geophysicist's.</param>
    public static Figure Record(CheckedShot shot, Viewport view, Query query, CheckedShot? like = null, HashSet<int>? given = null)
    {
        ShotHeader header = shot.Record.Header;
        bool wiggle = query.Choice("style", "density", "wiggle") == "wiggle";
        string scaling = query.Choice("scaling", "agc", "trace", "true");
        double gain = Math.Pow(10, (query.Number("gain", -60, 60) ?? 0) / 20);
        double window = query.Number("agc", 0.001, 100) ?? header.SampleCount * header.SampleInterval / 6;
        (double lowCut, double highCut) = (query.Number("lowCut", 0, 1e5) ?? 0, query.Number("highCut", 0, 1e5) ?? 0);
        double? reducing = query.Number("lmo", 1, 1e5) * (header.Unit ?? SurveyUnit.Metres).InMetres;

        // With linear moveout, an arrival at that speed lies a tenth of the way down on every trace.
        var time = new Axis(header.Delay, header.SampleInterval, header.SampleCount);
        int Shift(int trace) =>
            (int)Math.Clamp(Math.Round((header.Offset(trace) / reducing / time.Step) - (time.Count / 10) ?? 0), -time.Count, time.Count);
        Decimation columns = view.X.Decimate(new Axis(1, 1, header.Traces.Length), wiggle ? view.X.Pixels / PixelsPerWiggle : int.MaxValue);
        Partition rows = view.Y.Cover(time);
        var values = new float[columns.Count * rows.Count];
        for (int column = 0; column < columns.Count; column++)
        {
            float[] trace = TraceLook.Finite(shot.Record.Samples[columns[column]].Span);
            TraceLook.Cut(trace, time.Step, lowCut, low: true);
            TraceLook.Cut(trace, time.Step, highCut, low: false);
            if (scaling == "agc")
                TraceLook.Agc(trace, (int)Math.Clamp(window / time.Step, 3, 2 * (time.Count + 2)));
            else if (scaling == "trace")
                TraceLook.Balance(trace);
            int shift = Shift(columns[column]);
            trace = shift >= 0 ? [.. trace[shift..], .. new float[shift]] : [.. new float[-shift], .. trace[..^-shift]];
            TraceLook.Reduce(trace, time, rows, values.AsSpan(column * rows.Count, rows.Count));
        }

        ColourScale colours = TraceLook.Scale(values, gain);
        if (scaling == "true")
        {
            float[] sizes = like?.Record.Samples is not { } others ? [.. values]
                : [.. others.Where((_, i) => i % (1 + (others.Count / SpectrumTraces)) == 0).SelectMany(trace => trace.ToArray())];
            TensorPrimitives.Abs<float>(sizes, sizes);
            double clip = (Raster.Percentile(sizes, 0.97) is > 0 and var usual ? usual : 1) / gain;
            colours = new("Amplitude", "as recorded", ColourMap.Seismic, -clip, clip);
        }

        // One wild sample would otherwise take all of the raster's levels.
        TensorPrimitives.Clamp(values, (float)(200 * colours.Min), (float)(200 * colours.Max), values);

        Series Breaks(string name, SeriesStyle style, Tone tone, Func<int, float> value) => Series.Of(name, style, tone,
            Enumerable.Range(0, columns.Count)
                .Select(c => (columns.Pixels.Centre(c), value(columns[c]) - (Shift(columns[c]) * time.Step))));
        float Picked(int trace, bool isGiven) =>
            (given?.Contains(header.Traces[trace].Channel) ?? false) == isGiven ? shot.Verdict.Traces[trace].FirstBreak : float.NaN;
        Series[] overruled =
            given is { Count: > 0 } ? [Breaks("Given", SeriesStyle.Triangle, Tone.Warning, trace => Picked(trace, true))] : [];
        return new Figure($"Record {header.Ffid}")
        {
            Note = columns.Note("trace") ?? (reducing is null ? null : "linear moveout taken out"),
            X = new("Trace", "", 0.5, header.Traces.Length + 0.5)
            {
                Ruler = Ruler.Counting("Channel", header.Traces.Select(trace => trace.Channel)),
            },
            Y = PlotAxis.Time(time),
            Raster = Raster.Of(wiggle ? RasterStyle.Wiggle : RasterStyle.Cells, columns.Pixels, rows, values),
            Colours = colours,
            Series = query.Choice("breaks", "true", "false") == "false" ? [] :
            [
                Breaks("Predicted", SeriesStyle.Line, Tone.Accent, trace => shot.Verdict.Traces[trace].ExpectedBreak),
                Breaks("First break", SeriesStyle.Dot, Tone.Pick, trace => Picked(trace, false)),
                .. overruled,
                .. Source(header, time),
            ],
            Marks = Flags(shot.Verdict, columns),
        };
    }

    /// <summary>Its times count from the datum, so the first breaks are not drawn.</summary>
    public static Figure Conditioned(CheckedShot? shot, Viewport view, Query query) => shot is null
        ? new Figure("Conditioned record") { Empty = "The stack has no use for this record, or there is no stack yet." }
        : Record(shot, view, query) with { Title = $"Record {shot.Record.Header.Ffid}, conditioned", Series = [] };

    /// <summary>The mean power spectrum of sound traces in a window, with that of one chosen trace on the same scale.</summary>
    public static Figure Spectrum(CheckedShot shot, Viewport view, Query query)
    {
        ShotHeader header = shot.Record.Header;
        RecordWindow window = RecordWindow.Of(header, query);
        int[] sound = [.. window.Traces.Where(trace => shot.Verdict.Traces[trace].Usable)];
        if (sound.Length == 0)
            sound = window.Traces;
        int length = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(window.Length, 16));
        int taken = Math.Min(sound.Length, SpectrumTraces);
        var frequency = new Axis(0, 1 / (length * header.SampleInterval), (length / 2) + 1);
        double[] taper = Window.Tukey(Math.Max(window.Length, 2), 0.1);

        // Each trace counts alike, or the few beside the source would be the whole answer.
        double[] Power(IEnumerable<int> traces, int count)
        {
            var power = new double[frequency.Count];
            var spectrum = new Complex[length];
            foreach (int index in traces)
            {
                float[] trace = window.Cut(shot, index);
                TraceLook.Balance(trace);
                for (int i = 0; i < length; i++)
                    spectrum[i] = i < trace.Length ? trace[i] * taper[i] : 0;
                Fourier.Forward(spectrum);
                for (int i = 0; i < power.Length; i++)
                    power[i] += spectrum[i].MagnitudeSquared() / count;
            }
            return power;
        }
        double[] mean = Power(Enumerable.Range(0, taken).Select(i => sound[(int)((long)i * sound.Length / taken)]), taken);
        double peak = mean.Max();
        if (!(peak > 0))
            return new Figure("Spectrum") { Empty = "Every trace of this record is dead." };

        // The largest in each pixel, so that a line of mains hum keeps its height.
        Decimation kept = view.X.Decimate(frequency);
        double Decibels(double[] power, int pixel) =>
            10 * Math.Log10(1e-9 + (power.Skip(kept.First + (pixel * kept.Stride)).Take(kept.Stride).Max() / peak));
        Series Curve(string name, SeriesStyle style, Tone tone, double[] power) =>
            Series.Of(name, style, tone, Enumerable.Range(0, kept.Count).Select(i => (kept.Pixels.Centre(i), Decibels(power, i))));
        List<Series> curves = [Curve("Spread", SeriesStyle.Area, Tone.Accent, mean)];
        if (query.Whole("trace", 1) is { } chosen && chosen <= header.Traces.Length)
            curves.Add(Curve($"Channel {header.Traces[chosen - 1].Channel}", SeriesStyle.Line, Tone.Pick, Power([chosen - 1], 1)));
        return new Figure("Spectrum")
        {
            Note = window.Note,
            X = new("Frequency", "Hz", 0, frequency.Last),
            Y = new("Power", "dB", -60, Math.Max(3, curves.Max(curve => curve.Y.DefaultIfEmpty().Max()) + 3)),
            Series = curves,
        };
    }

    /// <summary>Where the headers put the source, between the two traces nearest to it.</summary>
    private static Series[] Source(ShotHeader header, Axis time)
    {
        double Offset(int trace) => trace >= 0 && trace < header.Traces.Length ? header.Offset(trace) ?? double.NaN : double.NaN;
        int nearest = Enumerable.Range(0, header.Traces.Length).MinBy(trace => double.MinNumber(Offset(trace), double.MaxValue));
        int side = Offset(nearest - 1) < Offset(nearest + 1) ? -1 : 1;
        double share = Offset(nearest - side) > Offset(nearest) ? Offset(nearest) / (Offset(nearest) + Offset(nearest + side)) : 0;
        return double.IsNaN(Offset(nearest)) ? [] :
            [Series.Of("Stated source", SeriesStyle.Star, Tone.Warning,
                [(1 + nearest + (side * double.MaxNumber(share, 0)), time.First + (0.02 * (time.Last - time.First)))])];
    }

    /// <summary>From every trace in view, shown or not; neighbours with one fault share a mark.</summary>
    private static List<Mark> Flags(ShotVerdict verdict, Decimation columns)
    {
        var marks = new List<Mark>();
        int end = Math.Min(verdict.Traces.Length, columns.First + (columns.Count * columns.Stride));
        for (int trace = columns.First; trace < end; trace++)
        {
            if (verdict.Traces[trace].Faults == TraceFaults.None)
                continue;
            string label = string.Join(", ", Labels.Flags(verdict.Traces[trace].Faults));
            if (marks is [.., var last] && trace + 0.5 - last.X1 < columns.Stride && (last.Label == label || columns.Stride > 1))
                marks[^1] = last with { X1 = trace + 1.5, Label = last.Label == label ? label : "various" };
            else
                marks.Add(new(label, Tone.Warning, trace + 0.5, trace + 1.5));
        }
        return marks;
    }
}
