using Field.Acquisition;
using Field.Realtime.Engine;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Plots;

/// <summary>A parameter test in figures. Null means not measured.</summary>
/// <param name="LevelDb">Its RMS against that of the strongest test.</param>
internal sealed record TestFigures(
    int Ffid, string Label, double LevelDb, double SignalToNoiseDb, double DominantHz, double? UsableFromHz, double? UsableToHz);

/// <summary>The records that are marked as parameter tests, side by side.</summary>
internal static class TestPlots
{
    private static readonly Tone[] Tones = [Tone.Accent, Tone.Pick, Tone.Warning, Tone.Ink, Tone.Alarm, Tone.Notice];

    /// <summary>As many as have a curve of their own look. With more, the plots have the newest.</summary>
    private static int MostShown => 2 * Tones.Length;

    public static TestFigures[] Figures(IShotArchive archive, LineSnapshot line)
    {
        var tests = line.ParameterTests;
        double strongest = tests.Select(test => test.Shot.Attributes.Rms).Aggregate(0.0, double.MaxNumber);
        return [.. from test in tests
                   let measured = test.Shot.Attributes
                   let band = Spectra(archive, test.Shot)?.UsableBand
                   select new TestFigures(test.Shot.Ffid, test.Label, 20 * Math.Log10(measured.Rms / strongest),
                       measured.SignalToNoiseDb, measured.DominantHz, band?.LowHz, band?.HighHz)];
    }

    public static Figure Records(IShotArchive archive, LineSnapshot line, Viewport view)
    {
        const string Title = "Test records";
        var tests = Shown(line);
        ShotHeader[] headers = [.. tests.Select(test => archive.ReadHeaders(test.Shot.Id)?.Header).OfType<ShotHeader>()];
        if (headers.Length == 0)
            return new Figure(Title) { Empty = NoTest(line) };
        double step = headers.Min(header => header.SampleInterval);
        double end = headers.Max(header => header.Delay + (header.SampleCount * header.SampleInterval));
        Axis time = new(0, step, Math.Max(1, (int)(end / step)));
        return SideBySide.Draw(Title, tests.Length, index => PanelOf(archive, tests[index]), time, view, Scale) with
        {
            Note = "all at one gain, which grows with time",
        };

        static ColourScale Scale(float[] values)
        {
            double clip = Raster.Percentile([.. values.Select(Math.Abs)], 0.95) is > 0 and var usual ? usual : 1;
            return new("Amplitude", "× time", ColourMap.Seismic, -clip, clip);
        }
    }

    public static Figure Spectra(IShotArchive archive, LineSnapshot line)
    {
        const string Title = "Test spectra";
        var measured = (from test in Shown(line)
                        let spectra = Spectra(archive, test.Shot)
                        where spectra is not null && spectra.Signal.Max() > 0
                        select (Name: NameOf(test), Spectra: spectra)).ToArray();
        if (measured.Length == 0)
            return new Figure(Title) { Empty = NoTest(line) };
        double peak = measured.Max(test => test.Spectra.Signal.Max());
        IEnumerable<(double, double)> Curve(TestSpectra spectra, double[]? power) =>
            (power ?? []).Select((value, i) => (spectra.Frequency[i], 10 * Math.Log10(1e-12 + (value / peak))));
        return new Figure(Title)
        {
            X = new("Frequency", "Hz", 0, measured.Max(test => test.Spectra.Frequency.Last)),
            Y = new("Power", "dB", -70, 3),
            Series =
            [
                Series.Of("Noise", SeriesStyle.Line, Tone.Muted,
                    measured.SelectMany(test => Curve(test.Spectra, test.Spectra.Noise).Append((double.NaN, double.NaN)))),
                .. measured.Select((test, i) => Series.Of(test.Name, i < Tones.Length ? SeriesStyle.Line : SeriesStyle.Dashed,
                    Tones[i % Tones.Length], Curve(test.Spectra, test.Spectra.Signal))),
            ],
        };
    }

    private static string NoTest(LineSnapshot line) =>
        line.Shots.IsEmpty ? LineAxes.NoShot : "No record with live traces is marked as a test.";

    private static (ShotSummary Shot, string Label)[] Shown(LineSnapshot line) => [.. line.ParameterTests.TakeLast(MostShown)];

    private static string NameOf((ShotSummary Shot, string Label) test) =>
        test.Label == "" ? $"{test.Shot.Ffid}" : $"{test.Shot.Ffid}: {test.Label}";

    private static TestSpectra? Spectra(IShotArchive archive, ShotSummary test) =>
        archive.Read(test.Id) is { } shot ? TestSpectra.Of(shot) : null;

    /// <summary>Each sample is multiplied by its time, against the wavefront's spreading.</summary>
    private static Panel PanelOf(IShotArchive archive, (ShotSummary Shot, string Label) test)
    {
        if (archive.Read(test.Shot.Id)?.Record is not { Header: var header } record)
            return new(NameOf(test), default, 0, _ => null);
        Axis time = new(header.Delay, header.SampleInterval, header.SampleCount);
        return new(NameOf(test), time, header.Traces.Length, trace =>
            [.. TraceLook.Finite(record.Samples[trace].Span[..time.Count]).Select((sample, i) => (float)(sample * Math.Max(0, time[i])))]);
    }
}
