using Field.Acquisition;
using Field.Plots;
using Field.Realtime.Quality;
using Field.Realtime.Shots;
using static Field.Display.Tests.TestLine;

namespace Field.Display.Tests.Plots;

public sealed class ShotPlotsTests
{
    [Fact]
    public async Task A_sample_is_drawn_at_its_trace_and_time_with_the_delay_counted()
    {
        var record = Record(1, 0, 10, 100, (trace, time) => (100 * trace) + time);
        Figure figure = await new TestLine().Add(record with { Header = record.Header with { Delay = -0.1 } })
            .DrawAsync("shot", "scaling=true");
        Assert.Equal(325, figure.At(4, 0), 0.02);
        Assert.Equal((-0.1, true), (figure.Y!.Min, figure.Y.Down));
        Assert.Equal(0.03, figure.Named("First break").YAt(4), 1e-6);
        Assert.Equal(0.033, figure.Named("Predicted").YAt(4), 1e-6);
    }

    [Fact]
    public async Task Linear_moveout_lays_an_arrival_flat_with_its_picks()
    {
        // 20 m a channel at 1,000 m/s is five samples.
        TestLine line = new TestLine().Add(Record(1, 0, 10, 100, (trace, time) => time == 5 * trace ? 1 : 0));
        Figure figure = await line.DrawAsync("shot", "scaling=true&lmo=1000");
        Assert.All(Enumerable.Range(1, 10), trace => Assert.Equal(1, figure.At(trace, 0.04), 0.01));
        Assert.Equal(0.03 - 0.06 + 0.04, figure.Named("First break").YAt(4), 1e-6);
    }

    [Fact]
    public async Task Two_shots_are_compared_at_one_gain()
    {
        TestLine line = new TestLine().Add(Record(1, 0, 4, 50, (_, _) => 100)).Add(Record(2, 20, 4, 50, (_, _) => 1));
        Assert.Equal(1, (await line.DrawAsync("shot", "scaling=true")).Colours!.Max, 0.01);
        Assert.Equal(100, (await line.DrawAsync("shot", "scaling=true&like=0")).Colours!.Max, 0.01);
    }

    [Theory]
    [InlineData("to=0.99", 12.5, 25)]
    [InlineData("from=1.01", -6.25, 50)]
    public async Task A_plane_wave_in_the_window_peaks_at_its_wavenumber_and_frequency(string window, double perKilometre, double hz)
    {
        static float Wave(double frequency, double speed, int trace, int time) =>
            (float)Math.Cos(2 * Math.PI * frequency * ((0.004 * time) - (20 * trace / speed)));
        TestLine line = new TestLine()
            .Add(Record(1, 0, 32, 500, (trace, time) => time < 250 ? Wave(25, 2000, trace, time) : Wave(50, -8000, trace, time)));
        Figure fk = await line.DrawAsync("fk", window);
        Assert.InRange(fk.At(perKilometre, hz), -1, 0);
        Assert.True(fk.At(-perKilometre, hz) < -20);
        Series spectrum = (await line.DrawAsync("spectrum", window)).Series[0];
        Assert.Equal(hz, spectrum.X.Zip(spectrum.Y).MaxBy(point => point.Second).First, 1.0);
    }

    [Fact]
    public async Task Twenty_thousand_channels_fit_the_pixels_and_one_bad_trace_is_still_marked()
    {
        TestLine line = new TestLine().Add(Record(1, 0, 20_000, 64, (trace, _) => trace), i => i == 12_344 ? TraceFaults.Dead : default);
        Figure whole = await line.DrawAsync("shot", "width=500&height=20");
        Assert.Equal((500, 20), (whole.Raster!.Columns, whole.Raster.Rows));
        Assert.Equal([1, 20_000], whole.X!.Ruler!.Values);
        Assert.Equal(new Mark("dead", Tone.Warning, 12_344.5, 12_345.5), Assert.Single(whole.Marks));

        Figure near = await line.DrawAsync("shot", "scaling=true&x0=12000&x1=12100&width=500");
        Assert.Null(near.Note);
        Assert.Equal(12_049, near.At(12_050, 0.1), 0.01);
    }

    [Theory]
    [InlineData("", 40, 1)]
    [InlineData("lowCut=20", 5, 0.004)]
    [InlineData("lowCut=20", 20, 0.5)]
    [InlineData("lowCut=10&highCut=100", 40, 0.99)]
    [InlineData("highCut=20", 80, 0.001)]
    [InlineData("highCut=500", 80, 1)]
    public async Task The_filter_passes_and_stops_with_no_shift_in_time(string filter, double hz, double passed)
    {
        TestLine line = new TestLine().Add(Record(1, 0, 1, 500, (_, time) => (float)Math.Cos(2 * Math.PI * hz * ((time * 0.004) - 1))));
        Assert.Equal(passed, (await line.DrawAsync("shot", $"scaling=true&{filter}")).At(1, 1), 0.01);
    }

    [Fact]
    public async Task Agc_evens_out_a_decay_and_dead_or_undefined_traces_stay_blank()
    {
        TestLine line = new TestLine()
            .Add(Record(1, 0, 3, 500, (trace, time) => trace switch { 0 => 1e4f / (time + 10), 1 => 0, _ => float.NaN }));
        Figure figure = await line.DrawAsync("shot", "agc=0.1&gain=6");
        Assert.Equal(1, figure.At(1, 0.3), 0.03);
        Assert.Equal(1, figure.At(1, 1.8), 0.03);
        Assert.Equal(0, figure.At(2, 1), 1e-3);
        Assert.Equal(0, figure.At(3, 1), 1e-3);
        Assert.Equal(1.25, figure.Colours!.Max, 0.01);
    }

    [Fact]
    public async Task The_spectrum_shows_the_spreads_peak_and_one_channels_hum()
    {
        TestLine line = new TestLine().Add(
            Record(1, 0, 8, 1000, (trace, time) => (float)Math.Sin(2 * Math.PI * (trace == 5 ? 60 : 25) * time * 0.004)),
            i => i == 5 ? TraceFaults.Hum : default);
        Figure figure = await line.DrawAsync("spectrum", "trace=6&width=200");
        Assert.Equal(25, Peak(figure.Named("Spread")), 0.7);
        Assert.Equal(60, Peak(figure.Named("Channel 6")), 0.7);
        Assert.InRange(figure.Named("Spread").YAt(60), -100, -40);

        static double Peak(Series curve) => curve.X[Array.IndexOf(curve.Y, curve.Y.Max())];
    }

    [Fact]
    public async Task A_bad_geophone_is_a_named_stripe_at_its_station_and_a_shot_is_read_once()
    {
        TestLine line = new TestLine().Change(snapshot => snapshot with
        {
            Frame = East,
            Coverage = new([]) { Receivers = [new() { Position = new(0, 0), Station = new("", 1) }, new() { Position = new(500, 0) }] },
        });
        for (int shot = 0; shot < 6; shot++)
            line.Add(Record(101 + shot, 20 * shot, 20, 4, (_, _) => 1), trace => trace + shot == 10 ? TraceFaults.Dead : default);
        var plots = new PlotCatalogue(line);
        Figure flags = await plots.DrawAsync("spread"), rms = await plots.DrawAsync("spread", "colour=rms");
        for (int shot = 1; shot <= 6; shot++)
        {
            Assert.Equal("dead", flags.Colours!.Names![(int)Math.Round(flags.At(200, shot))]);
            Assert.Equal("good", flags.Colours.Names[(int)Math.Round(flags.At(220, shot))]);
            Assert.True(rms.At(200, shot) < rms.Colours!.Min);
            Assert.Equal(20, rms.At(220, shot), 0.01);
        }
        Assert.True(double.IsNaN(flags.At(20, 6)));
        Assert.Equal(new Mark("dead", Tone.Warning, 190, 210, 6.5), Assert.Single(flags.Marks));
        Figure recent = await plots.DrawAsync("spread", "last=2");
        Assert.Equal((4.5, 4.5, 2), (recent.Y!.Min, recent.Raster!.Y0, recent.Raster.Rows));
        Assert.Equal(6, line.Reads);
    }

    [Fact]
    public async Task Neighbouring_channels_leave_no_gap_at_any_width()
    {
        TestLine line = new TestLine().Add(Record(1, 0, 96, 4, (_, _) => 1));
        for (int width = 600; width < 700; width++)
        {
            Figure figure = await line.DrawAsync("spread", $"width={width}");
            Assert.All(Enumerable.Range(0, width), column => Assert.Equal(0, figure.At(0.5 + ((column + 0.5) * 96 / width), 1)));
        }
    }

    [Fact]
    public async Task On_a_rolling_patch_a_bad_geophone_keeps_its_column()
    {
        static Site At(int line, int point) => new() { Station = new($"{line}", point), Position = new(20 * point, 100 * line) };
        TestLine patch = new TestLine().Change(snapshot => snapshot with
        {
            Frame = East with { IsAreal = true },
            Coverage = new([]) { Receivers = [.. Enumerable.Range(0, 20).Select(i => At(10 - (i / 10), 1 + (i % 10)))] },
        });
        for (int shot = 0; shot < 3; shot++)
        {
            ShotRecord record = Record(shot, 0, 10, 4, (_, _) => 1);
            var traces = Enumerable.Range(0, 10).Select(i => new TraceHeader(i + 1, At(9 + (i / 5), 1 + shot + (i % 5))));
            patch.Add(record with { Header = record.Header with { Traces = [.. traces] } }, i => i + shot == 8 ? TraceFaults.Hum : default);
        }
        Assert.Equal(new Mark("hum", Tone.Warning, 13.5, 14.5, 3.5), Assert.Single((await patch.DrawAsync("spread")).Marks));
    }

    [Fact]
    public async Task One_weak_shot_in_thousands_shows_and_the_near_traces_read_only_what_is_drawn()
    {
        var line = new TestLine();
        for (int shot = 0; shot < 5000; shot++)
            line.Add(Record(shot, 0, 2, 8, (trace, _) => trace == 0 ? -3 : 3), attributes: new() { Strength = shot == 3332 ? 0.05 : 1 });
        Series strength = (await line.DrawAsync("attribute", "width=100")).Series[0];
        Assert.InRange(strength.X.Length, 100, 200);
        Assert.Equal(5, strength.YAt(3333), 1e-6);

        Figure near = await line.DrawAsync("near-traces", "width=100");
        Assert.Equal(-1, near.At(2500, 0.01), 1e-3);
        Assert.InRange(line.Reads, 50, 100);
    }
}
