using System.Numerics;
using Field.Acquisition;
using Field.Realtime.Engine;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;
using MathNet.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace Field.Plots;

/// <summary>What the noise is like: its speed in one record, and its level along the spread.</summary>
internal static class NoisePlots
{
    private const int MostTraces = 512, MostFrequencies = 512, Range = 48;

    /// <summary>Of neighbouring traces, each balanced, which are taken as evenly spaced. A wave toward later traces has k > 0.</summary>
    public static Figure Fk(CheckedShot shot, Query query)
    {
        const string Title = "F-k";
        ShotHeader header = shot.Record.Header;
        RecordWindow window = RecordWindow.Of(header, query);
        int[] traces = [.. window.Traces.Take(MostTraces)];
        if (traces.Length < 4 || window.Length < 8)
            return new Figure(Title) { Empty = "The window is too small." };
        int across = (int)BitOperations.RoundUpToPowerOf2((uint)(2 * traces.Length));
        int down = (int)BitOperations.RoundUpToPowerOf2((uint)window.Length), stride = Math.Max(1, down / 2 / MostFrequencies);
        (double[] inTime, double[] inSpace) = (Window.Tukey(window.Length, 0.2), Window.Tukey(traces.Length, 0.2));
        Complex32[][] spectra = [.. traces.Select((index, column) =>
        {
            float[] trace = window.Cut(shot, index);
            TraceLook.Balance(trace);
            Complex32[] spectrum = [.. Enumerable.Range(0, down)
                .Select(i => new Complex32(i < trace.Length ? (float)(trace[i] * inTime[i] * inSpace[column]) : 0, 0))];
            Fourier.Forward(spectrum, FourierOptions.Matlab);
            return spectrum;
        })];
        int rows = down / 2 / stride;
        float[] power = new float[across * rows];
        for (int frequency = 0; frequency < rows * stride; frequency++)
        {
            Complex32[] wave = [.. Enumerable.Range(0, across).Select(i => i < traces.Length ? spectra[i][frequency] : 0)];
            Fourier.Inverse(wave, FourierOptions.Matlab);
            for (int k = 0; k < across; k++)
                power[((k + (across / 2)) % across * rows) + (frequency / stride)] += wave[k].MagnitudeSquared;
        }
        float peak = power.Max();
        if (!(peak > 0))
            return new Figure(Title) { Empty = "Every trace of this window is dead." };

        SurveyUnit unit = header.Unit ?? SurveyUnit.Metres;
        double interval = unit.FromMetres(Robust.Median(traces.Skip(1).Select(trace =>
            header.Traces[trace].Receiver.Position is { } at ? header.Traces[trace - 1].Receiver.Position?.DistanceTo(at) ?? 0 : 0)));
        double nyquist = interval > 0 ? 500 / interval : 0.5, half = nyquist / across, top = 0.5 / header.SampleInterval;
        return new Figure(Title)
        {
            Note = traces.Length < window.Traces.Length ? $"of the first {MostTraces} traces" : window.Note,
            X = new("Wavenumber", interval > 0 ? $"per 1000 {unit.Symbol}" : "per trace", -nyquist - half, nyquist - half),
            Y = new("Frequency", "Hz", 0, top),
            Raster = Raster.Of(RasterStyle.Smooth, new(-nyquist - half, nyquist - half, across), new(-top / down, top - (top / down), rows),
                [.. power.Select(value => Math.Max(10 * MathF.Log10(value / peak), -Range))]),
            Colours = new("Power", "dB", ColourMap.Magma, -Range, 0),
        };
    }

    /// <summary>A bar for each channel of the newest record, which may be a noise record, and the level at which a shot is noisy.</summary>
    public static Figure Bars(ILineView source, LineSnapshot line, Viewport view)
    {
        const string Title = "Noise now";
        if (line.Shots is not [.., var newest] || source.ReadHeaders(newest.Id) is not ({ Traces.IsEmpty: false } header, var verdict))
            return new Figure(Title) { Empty = LineAxes.NoShot };
        double[] levels = [.. verdict.Traces.Select(trace => 20 * Math.Log10(newest.IsTest ? trace.Rms : trace.Noise))];
        double limit = line.Shots.FindLast(shot => double.IsFinite(shot.Attributes.NoiseRiseDb))?.Attributes is { } judged
            ? (20 * Math.Log10(judged.Noise)) - judged.NoiseRiseDb + line.NoiseRiseDb : double.NaN;
        double[] known = [.. levels.Append(limit).Where(double.IsFinite)];
        if (known.Length == 0)
            return new Figure(Title) { Empty = $"The noise of record {newest.Ffid} could not be measured." };
        double floor = Robust.Quantile(known.AsEnumerable(), 0.02) - 10;

        // The loudest in each pixel.
        Decimation kept = view.X.Decimate(new Axis(1, 1, levels.Length));
        IEnumerable<(double, double)> Outline(Func<double, bool> isShown) => Enumerable.Range(0, kept.Count).SelectMany(pixel =>
        {
            double level = levels.Skip(kept.First + (pixel * kept.Stride)).Take(kept.Stride).DefaultIfEmpty(double.NaN).Max();
            (double at, double half) = (kept.Pixels.Centre(pixel), 0.4 * kept.Pixels.Step);
            return level > floor && isShown(level) ? [(at - half, floor), (at - half, level), (at + half, level), (at + half, floor)]
                : Array.Empty<(double, double)>();
        });
        return new Figure(Title)
        {
            Note = $"record {newest.Ffid}",
            X = new("Trace", "", 0.5, levels.Length + 0.5) { Ruler = Ruler.Counting("Channel", header.Traces.Select(one => one.Channel)) },
            Y = new("Noise", "dB", floor, known.Max() + 3),
            Series =
            [
                Series.Of("", SeriesStyle.Area, Tone.Accent, Outline(level => !(level > limit))),
                Series.Of("Over", SeriesStyle.Area, Tone.Alarm, Outline(level => level > limit)),
                Series.Of("Limit", SeriesStyle.Dashed, Tone.Alarm, double.IsNaN(limit) ? [] : [(0.5, limit), (levels.Length + 0.5, limit)]),
            ],
        };
    }
}
