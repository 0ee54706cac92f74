using CsCheck;
using Field.Acquisition;
using Field.Acquisition.Vibrators;
using Field.Plots;
using Field.Realtime.Alerts;
using Field.Realtime.Coverage;
using Field.Realtime.Engine;
using Field.Realtime.Frame;
using Field.Realtime.Imaging;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Paging;
using Field.Realtime.Refinement.Revisions;
using Field.Realtime.Refraction;
using Field.Realtime.Shots;
using Field.Realtime.Sources;
using Field.Realtime.Statics;
using Field.Realtime.Velocity;
using static Field.Display.Tests.TestLine;

namespace Field.Display.Tests.Plots;

public sealed class LinePlotsTests
{
    private const double Foot = 0.3048;

    private static readonly Axis Time = new(0, 0.02, 101), Slowness = new(1 / 4000.0, 5e-6, 101);

    [Theory]
    [InlineData("", 500, 1, 2500)]
    [InlineData("quantity=rms", 1000, 0.5, 3100)]
    [InlineData("quantity=stacking", 0, 1.5, 2200)]
    [InlineData("domain=depth", 500, 1000 / Foot, 2500)]
    public async Task Velocity_is_drawn_in_feet_where_the_survey_is(string query, double metres, double y, double metresPerSecond) =>
        Assert.Equal(metresPerSecond / Foot,
            (await InFeet().DrawAsync("velocity", query)).At(metres / Foot, y), 0.03 * metresPerSecond / Foot);

    [Fact]
    public async Task The_section_carries_confidence_and_ends_where_the_model_does()
    {
        Figure figure = await InFeet().DrawAsync("velocity", "quantity=anomaly&domain=depth");
        Raster raster = figure.Raster!;
        Assert.Equal(-8, figure.At(0, 1000), 0.01);
        Assert.Equal(-figure.Colours!.Min, figure.Colours.Max);
        Assert.Equal(255, raster.Confidence![raster.CellAt(0, 1000)]);
        Assert.Equal(0, raster.Confidence[raster.CellAt(0, 1900 / Foot)]);
        Assert.Equal("no signal", raster.DoubtNames![raster.Doubts![raster.CellAt(0, 1900 / Foot)]]);
        Assert.True(double.IsNaN(figure.At(0, 2500 / Foot)));
    }

    [Fact]
    public async Task An_anomaly_is_boxed_in_time_and_in_depth_until_it_clears()
    {
        Alert alert = Alert(1, Severity.Warning, AlertState.Raised, AlertKind.Velocity);
        alert = alert with
        {
            Finding =
            alert.Finding with { Stretch = new(default, default, 0, 100), Body = new(default, 0, -8.2, 200, 500, 0.3) }
        };
        TestLine line = InFeet().With(alert);
        Mark inTime = Assert.Single((await line.DrawAsync("stack")).Marks);
        Mark inDepth = Assert.Single((await line.DrawAsync("velocity", "domain=depth")).Marks);
        Assert.Equal("8% slow", inTime.Label);
        Assert.Equal(0.5, inTime.Y1!.Value, 1e-4);
        Assert.Equal((100 / Foot, 500 / Foot), (inDepth.X1, inDepth.Y1));
        RefinedRevision dix = new(1, "dix", "live", true, 1, 0.4, 0.4, 1, 1, 1, 0, 10, []);
        LineSnapshot refined = line.Snapshot with { Refined = new(dix, line.Snapshot.Image!, null, []) };
        Assert.Equal("Anomaly in the live model", Assert.Single(SectionPlots.Stack(refined, Viewport.Whole(60, 60)).Marks).Label);
        Assert.Empty((await line.With(alert with { State = AlertState.Cleared }).DrawAsync("velocity")).Marks);
    }

    [Fact]
    public async Task The_peaks_of_the_migrated_stack_darken_the_models_colours_as_far_as_it_reaches()
    {
        Figure waiting = await InFeet().DrawAsync("velocity", "domain=migrated");
        Assert.Equal((null, "the stack is migrated when the crew pauses"), (waiting.Raster!.Shade, waiting.Note));

        TestLine line = InFeet();
        LineImage image = line.Snapshot.Image!;
        MigratedSection older = new(image.Stack with { Traces = [.. image.Stack.Traces.Skip(20)] }, IsCurrent: false);
        Figure figure = await line.Change(now => now with { Image = image with { Migrated = older } })
            .DrawAsync("velocity", "domain=migrated");
        bool IsDark(double metres) => (sbyte)figure.Raster!.Shade![figure.Raster.CellAt(metres / Foot, 1)] > 0;
        Assert.Equal((false, true, false), (IsDark(100), IsDark(300), IsDark(700)));
        Assert.Equal(2100 / Foot, figure.At(100 / Foot, 1), 1.0);
        Assert.Equal("the stack is as of the last pause", figure.Note);
    }

    [Fact]
    public async Task Fold_velocity_and_stack_share_one_axis_and_a_missing_bin_is_blank()
    {
        TestLine line = InFeet();
        Figure stack = await line.DrawAsync("stack");
        Assert.Equal((-5 / Foot, 1005 / Foot), (stack.X!.Min, stack.X.Max));
        Assert.Equal(stack.X, (await line.DrawAsync("fold")).X);
        Assert.Equal(stack.X, (await line.DrawAsync("velocity")).X);
        Assert.Equal(1, stack.At(490 / Foot, 1), 1e-3);
        Assert.True(double.IsNaN(stack.At(500 / Foot, 1)));
        Assert.Equal(-1, stack.At(510 / Foot, 1), 1e-3);
    }

    [Fact]
    public async Task A_semblance_peak_lies_at_its_velocity_in_the_panel_and_in_the_slice()
    {
        TestLine line = InFeet();
        float[] peakAt2500 = [.. Enumerable.Range(0, 101 * 101).Select(i => Math.Abs((i % 101) - 30) < 2 ? 0.8f : 0)];
        line.Panel = new(500, 24, Time, Slowness, peakAt2500);
        line.Slice = new(1, new Axis(0, 10, 101), Slowness, peakAt2500);
        Figure panel = await line.DrawAsync("semblance", "along=1000"), slice = await line.DrawAsync("slice", "time=1");
        Assert.Equal(304.8, line.AskedAlong, 1e-9);
        Assert.Equal(0.8, panel.At(2500 / Foot, 1), 0.01);
        Assert.Equal(0, panel.At(2700 / Foot, 1), 0.01);
        Assert.Equal(2700 / Foot, panel.Named("Stacking").X[50], 0.1);
        Assert.Equal(0.8, slice.At(300, 2500 / Foot), 0.01);
        Assert.Equal(2700 / Foot, slice.Named("Stacking").YAt(500 / Foot), 0.1);
    }

    [Fact]
    public async Task A_gather_keeps_its_gap_in_offset()
    {
        TestLine line = InFeet();
        float[] offsets = [50, 100, 150, 200, 250, 300, 350, 800];
        line.Gather = new(500, Time, offsets, [.. offsets.Select(_ => Flat(1))], [.. offsets.Select(_ => Flat(-1))]);
        Figure before = await line.DrawAsync("gather"), after = await line.DrawAsync("gather", "nmo=true");
        Assert.Equal((1, -1), (before.At(800 / Foot, 1), after.At(100 / Foot, 1)));
        Assert.True(double.IsNaN(before.At(550 / Foot, 1)));
    }

    [Fact]
    public async Task A_hole_of_one_bin_shows_on_a_line_of_100_km()
    {
        TestLine line = new TestLine()
            .Change(snapshot => snapshot with { Frame = East, Coverage = Bins(10_000, bin => bin == 6001 ? 3 : 24) });
        Series fold = (await line.DrawAsync("fold", "width=500")).Named("Usable");
        Assert.Equal(500, fold.X.Length);
        Assert.Equal((3, 24), (fold.YAt(60_010), fold.YAt(61_000)));
        Series map = (await line.DrawAsync("map", "colour=plan&width=500&height=300")).Series[0];
        Assert.InRange(map.X.Length, 100, 500);
        Assert.Equal(12.5, map.Values!.Min());
    }

    [Fact]
    public async Task Offsets_are_counted_in_the_bin_of_their_midpoint()
    {
        TestLine line = new TestLine().Change(snapshot => snapshot with { Frame = East, Coverage = Bins(101, _ => 24) })
            .Add(Record(1, 100, 21, 4, (_, _) => 1)).Add(Record(2, 100, 21, 4, (_, _) => 1));
        Figure figure = await line.DrawAsync("offsets");
        Assert.Equal(2, figure.At(250, 300), 1e-3);
        Assert.True(double.IsNaN(figure.At(250, 100)));
    }

    [Fact]
    public async Task The_near_surface_is_in_the_unit_of_the_survey_and_statics_in_milliseconds()
    {
        Assert.Equal([110, 100, 100], (await InFeet().DrawAsync("near-surface")).Series.Select(curve => Math.Round(curve.Y[7] * 0.3048)));
        Assert.All((await InFeet().DrawAsync("statics")).Series.Single().Y, value => Assert.Equal(-20, value, 1e-3));
    }

    [Fact]
    public async Task Any_window_on_any_plot_gives_no_more_than_its_pixels()
    {
        ShotRecord record = Record(1, 100, 21, 300, (trace, time) => trace - time);
        record = record with
        {
            Header = record.Header with { Auxiliaries = [new AuxHeader(22, AuxRole.Pilot, 0.002, 0, Time.Count)] },
            AuxSamples = [Flat(1)],
        };
        VibratorVisit visit = new(new Station("1", 100), 1, [new SweepReport(new Station("1", 100)) { Vibrator = 1 }], 2);
        TestLine line = InFeet().Add(record, attributes: new() { Strength = 1 })
            .Change(snapshot => snapshot with { Vibrators = new([visit], new()) });
        line.Panel = new(500, 24, Time, Slowness, new float[101 * 101]);
        line.Slice = new(1, new Axis(0, 10, 101), Slowness, new float[101 * 101]);
        line.Gather = new(500, Time, [0], [Flat(0)], [Flat(0)]);
        line.Trials = new(500, [new(Time, [Flat(1), null], 2000, null), new(Time, [Flat(0), Flat(1)], null, (10, 40))]);
        line.Add(record).Change(snapshot => snapshot with
        {
            Shots = snapshot.Shots.SetItem(snapshot.Shots.Count - 1, snapshot.Shots[^1] with { Faults = ShotFaults.Test }),
            Corrections = [new Correction.Use(IsTest: true, "1 kg") { ShotId = snapshot.Shots[^1].Id }],
        });
        Gen<(double From, double Length)> window = Gen.Select(Gen.Double[-3, 3], Gen.Double[-4, 9], Gen.Double[0, 5])
            .Select((at, length, scale) => (at * Math.Pow(10, scale), Math.Pow(10, length)));
        string[] ofPatches = ["time-slice", "section", "cell-semblance", "azimuths", "offset-counts"];

        // The f-k plot and the tests' spectra are small, and the same at any zoom.
        await Gen.Select(Gen.OneOfConst([.. PlotCatalogue.Names.Except([.. ofPatches, "fk", "test-spectra"])]),
            window, window, Gen.Int[16, 90])
            .Seeded().SampleAsync(async (name, x, y, pixels) =>
        {
            string query =
                $"x0={x.From:F6}&x1={x.From + x.Length:F6}&y0={y.From:F6}&y1={y.From + y.Length:F6}&width={pixels}&height={pixels}";
            Figure figure = await line.DrawAsync(name, query);
            Assert.Null(figure.Empty);
            Assert.InRange(Math.Max(figure.Raster?.Columns ?? 0, figure.Raster?.Rows ?? 0), 0, pixels + 1);
        }, iter: 600, threads: 1);
    }

    [Theory]
    [InlineData(new[] { 101, 102, 103, 104 }, new double[] { 1, 4 })]
    [InlineData(new[] { 101, 102, 103, 110, 111, 112, 1 }, new double[] { 1, 3, 4, 6, 7 })]
    [InlineData(new[] { 7 }, new double[] { 1 })]
    public void A_ruler_keeps_only_the_corners(int[] numbers, double[] corners) =>
        Assert.Equal(corners, Ruler.Counting("Record", numbers).At);

    private static float[] Flat(float value) => [.. Enumerable.Repeat(value, Time.Count)];

    private static CoverageMap Bins(int count, Func<int, int> fold) =>
        new([.. Enumerable.Range(0, count).Select(bin => new FoldBin(bin, new(10 * bin, 0), 24, fold(bin), 24, 20, 400))]);

    /// <summary>A kilometre over which the interval velocity goes from 2000 to 3000 m/s; RMS is 100 more and stacking 200.</summary>
    private static TestLine InFeet()
    {
        ModelColumn Column(int along) => new(along, [.. Enumerable.Range(0, Time.Count).Select(i => (float)(Time[i] * (2000 + along) / 2))],
            Flat(2000 + along), Flat(2100 + along), Flat(2200 + along), Flat(-8),
            [.. Enumerable.Range(0, Time.Count).Select(i => i < 80 ? 1f : 0)],
            [.. Enumerable.Range(0, Time.Count).Select(i => i < 80 ? Doubt.None : Doubt.NoSignal)]);
        var model = new VelocityModel(Time, [.. Enumerable.Range(0, 21).Select(i => Column(50 * i))]);
        var stack = new StackSection(Time,
            [.. Enumerable.Range(0, 101).Where(bin => bin != 50)
                .Select(bin => new StackTrace(bin, 10 * bin, 24, Flat(bin < 50 ? 5 : -5)))]);
        SectionGrid grid = SectionGrid.For(10, 300);
        float[] Rows(Func<double, double> at) => [.. grid.Depths.Select(depth => (float)at(depth))];
        SectionColumn ground = new(110, Rows(_ => 1 / 2000.0), Rows(depth => depth < 10 ? 0.0015 : 0), Rows(depth => depth < 50 ? 9 : 0));
        StaticsTable statics = new(new Datum(100, 2000), new NearSurface { WeatheringVelocity = 500 }, 5)
        {
            Section = new(grid, NodeGrid.Line(grid.Spacing))
            {
                PagedColumns = Enumerable.Range(0, 101).Aggregate(PagedMap<int, SectionColumn>.Empty, (all, at) => all.SetItem(at, ground)),
            },
        };
        foreach (Site site in Enumerable.Range(0, 51).Select(i => new Site { Position = new(20 * i, 0), Elevation = 110 }))
        {
            StationStatic station = new(false, site, site.Position!.Value.X, new(0.02f, 0.015f, 2000, 1) { Thickness = 10 });
            statics = statics.With(statics.KeyOf(site, false), station);
        }
        return new TestLine().Change(line => line with
        {
            Unit = SurveyUnit.Feet,
            Frame = East,
            Coverage = Bins(101, _ => 24),
            Image = new LineImage(1, 0, "test", "surface", 0.5, model, stack, [], []) { Statics = statics },
        });
    }
}
