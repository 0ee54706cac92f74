using Field.Plots;
using Field.Realtime.Engine;
using Field.Realtime.Shots;
using static Field.Office.Report.Html;

namespace Field.Office.Report;

/// <summary>The report's comparison of the records that are marked as parameter tests.</summary>
internal static class TestSection
{
    public static Html Of(LineSnapshot line, IShotArchive? archive)
    {
        if (archive is null || line.ParameterTests.IsEmpty)
            return default;
        static object[] Row(TestFigures test) =>
        [
            $"{test.Ffid}", test.Label, test.LevelDb, test.SignalToNoiseDb, Spelling.Number(test.DominantHz, 0),
            test.UsableFromHz is null ? "" : $"{test.UsableFromHz:0} to {test.UsableToHz:0}",
        ];
        Figure records = TestPlots.Records(archive, line, Viewport.Whole(2 * FigureSvg.Width, 600)) with { Note = null };
        return Section("Parameter tests",
            Table(["Record ", "Label", "Level (dB) ", "Signal to noise (dB) ", "Dominant (Hz) ", "Usable band (Hz) "],
                TestPlots.Figures(archive, line).Select(Row)),
            Note("They count in no fold. The usable band stands 6 dB above the noise before the first breaks."),
            FigureSvg.Of(records, 280, "All have one gain, which grows with time.", greys: 21),
            FigureSvg.Of(TestPlots.Spectra(archive, line), 160, "They are in true amplitude, against the highest peak."));
    }
}
