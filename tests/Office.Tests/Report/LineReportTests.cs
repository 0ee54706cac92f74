using System.Text.RegularExpressions;
using Field.Acquisition;
using Field.Office.Report;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Numerics;
using Field.Realtime.Quality;
using Field.Realtime.Refinement.Revisions;

namespace Field.Office.Tests.Report;

public sealed partial class LineReportTests : ExportFixture
{
    private static readonly LineSnapshot Line = MadeLine.Of(40, seconds: 0.5);

    [Fact]
    public void The_verdict_follows_the_contract_and_the_repairs()
    {
        static Standing Of(LineSnapshot line, ContractSettings? contract = null) =>
            Verdict.Of(line, contract ?? new ContractSettings()).Standing;
        Assert.Equal(Standing.Sound, Of(Line));
        Assert.Equal(Standing.Sound, Of(Line.WithAlert(Line.Hole, AlertState.Cleared)));
        Assert.Equal(Standing.Attention, Of(Line.WithAlert(Line.Hole, AlertState.Shelved)));
        Assert.Equal(Standing.Attention, Of(Line.WithShot(3, shot => shot with { IsPlaced = false })));
        Assert.Equal(Standing.Attention, Of(Line.WithMisfires(3, 9)));
        Assert.Equal(Standing.Attention, Of(Line with { Coverage = Line.Coverage with { PlannedShots = 41 } }));
        Assert.Equal(Standing.Failed, Of(Line.WithMisfires(3, 9, 30)));
        var windowed = new ContractSettings { MaxBadRecordsPercent = 50, MaxBadInWindow = 1, WindowRecords = 5 };
        Assert.Equal(Standing.Attention, Of(Line.WithMisfires(3, 8), windowed));
        Assert.Equal(Standing.Failed, Of(Line.WithMisfires(3, 7), windowed));
    }

    [Fact]
    public async Task With_no_contract_the_figures_are_given_and_the_line_cannot_fail()
    {
        await ExportAsync(Line.WithMisfires(1, 2, 3, 4, 5, 6));
        string page = Text("report.html");
        Assert.Equal(["Recorded, with repairs to shoot", "Production", "Map", "A typical record", "Contract figures"],
            Heading().Matches(page).Take(5).Select(match => match.Groups[1].Value));
        Assert.Contains($"(6 of {Line.Shots.Count})", page);
        Assert.DoesNotContain("Contract limit", page);
    }

    [Fact]
    public async Task The_page_has_the_verdict_first_and_needs_no_other_file()
    {
        LineSnapshot line = Line.WithAlert(Line.Hole, AlertState.Acknowledged, new AlertEvent("note", 110, null, "No permit"));
        await ExportAsync(line,
            new ExportOptions
            {
                Contract = new(),
                Settings = [new Inference("quality.weak_db", "7")],
                Program = "fieldqc 9.8.7"
            });
        string page = Text("report.html");
        Assert.Equal(
            [
                "Within the contract&#39;s tolerances, with repairs to shoot", "Production", "Map", "A typical record",
                "Contract tolerances", "Fold", "Stack", "Migrated stack", "Velocity and confidence", "Alerts", "Shots to fire",
                "Program and settings",
            ],
            Heading().Matches(page).Select(match => match.Groups[1].Value));
        Assert.All(["Note at record 110: No permit", "neighbours by</dt><dd>7 dB", "Source line", "fieldqc 9.8.7"], text =>
            Assert.Contains(text, page, StringComparison.Ordinal));
        Assert.DoesNotMatch("(src|href)=\"(?!data:)|url\\(|<script|<link|[ ML\">]NaN", page);
    }

    [Fact]
    public async Task The_figures_are_the_plots_of_the_screen_with_the_contract_and_the_alerts_numbers()
    {
        LineSnapshot line = Line.WithMisfires(3).WithAlert(Line.Hole, AlertState.Raised);
        await ExportAsync(line, new ExportOptions { Contract = new() });
        string page = Text("report.html");
        Assert.Equal(
            [
                "Signal to noise", "Bad channels", "Map", "Record", "Fold", "Stack", "Migrated stack", "Interval velocity",
                "Velocity anomaly", "Confidence",
            ],
            FigureTitle().Matches(page).Select(match => match.Groups[1].Value.TrimEnd()));
        Assert.All(["Bad record<", "Contract limit<", $"Hole (alert {line.Alerts[0].Id})<", ">CDP<", "To fire<"], text =>
            Assert.Contains(text, page, StringComparison.Ordinal));
    }

    [Fact]
    public void Only_the_settings_that_applied_are_given_in_words_and_in_the_surveys_unit()
    {
        ImmutableArray<Inference> settings =
        [
            new("geometry.spread.receiver_interval", "7.62"), new("quality.position_metres", "3.048"), new("quality.flip_reversed", "true"),
            new("velocity.low_cut_hz", "8"), new("velocity.expected_mps", "1524, 3048"), new("coverage.layout", "auto"),
            new("vibroseis.limits.peak_force_percent", "90"), new("repeats.stack", "none"), new("repeats.window_ms", "256"),
            new("alerts.low_disk_shots", "200"), new("velocity.statics.residual", "true"), new("quality.node_clock_ms", "6"),
        ];
        Assert.Equal(
            [
                "Receiver interval: 25 ft", "Most error of a source's position: 10 ft", "Reversed traces flipped and used: yes",
                "Low cut: 8 Hz", "Expected velocities: 5000, 10000 ft/s",
            ],
            AppliedSettings.Of(Line with { Unit = SurveyUnit.Feet }, settings, hasNodes: false).SelectMany(group => group)
                .Select(setting => $"{setting.Name}: {setting.Value}"));
    }

    [Fact]
    public void The_verdict_says_why_an_old_refined_model_leaves_the_stack_white()
    {
        RefinedRevision old = new(1, "dix", "constant:1524", true, 1, 0.4, 0.4, 1, 20, NewestShotId: 19, 0, MadeLine.BinWidth, []);
        Verdict verdict = Verdict.Of(Line with { Unit = SurveyUnit.Feet, Refined = new(old, Line.Image!, null, []) }, null);
        Assert.Equal("Recorded, but the model and the stack lack the last 20 shots", verdict.Headline);
        Assert.Matches("start 5000 ft/s.*The stack is white where", verdict.Points[0]);
    }

    [Fact]
    public async Task Users_text_stays_text()
    {
        const string Hostile = "</title><x-bad a=\"'>";
        LineSnapshot line = Line.WithAlert(Line.Hole with { Message = Hostile, Action = Hostile }, AlertState.Raised,
            new AlertEvent("note", 1, null, Hostile));
        await ExportAsync(
            line with { Name = Hostile, Inferred = [new Inference(Hostile, Hostile)], Image = line.Image! with { Datum = Hostile } },
            new ExportOptions { Settings = [new Inference("folder", Hostile)] });
        Assert.DoesNotContain("<x-bad", Text("report.html"), StringComparison.Ordinal);
        Assert.Contains("<h1>&lt;/title&gt;&lt;x-bad a=&quot;&#39;&gt;</h1>", Text("report.html"), StringComparison.Ordinal);
        Assert.DoesNotContain("a=", Text("v-rms.rsf"), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_line_says_what_it_still_lacks()
    {
        await ExportAsync(new LineSnapshot { Name = "new" });
        Assert.Contains("No shots have been recorded", Text("report.html"), StringComparison.Ordinal);
        await ExportAsync(MadeLine.Of(1) with { Image = null });
        Assert.Contains("There is no velocity model yet", Text("report.html"), StringComparison.Ordinal);
        Assert.Empty(Rows("velocity.csv"));
        await ExportAsync(Line with { Image = Line.Image! with { NewestShotId = 36 } });
        Assert.Contains("lack the last 3 shots", Text("report.html"), StringComparison.Ordinal);
    }

    [GeneratedRegex("<figcaption><b>([A-Za-z ]+)")]
    private static partial Regex FigureTitle();

    [GeneratedRegex("<h2>(.*?)</h2>")]
    private static partial Regex Heading();
}
