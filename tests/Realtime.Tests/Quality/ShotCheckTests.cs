using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Quality;
using Field.Realtime.Shots;
using Field.Simulation;
using Field.Simulation.Signal;
using static Field.Realtime.Tests.Quality.CheckedLine;

namespace Field.Realtime.Tests.Quality;

public sealed class ShotCheckTests
{
    [Theory]
    [InlineData("land")]
    [InlineData("marine")]
    [InlineData("hammer")]
    [InlineData("patch")]
    public void Each_fault_of_a_shot_is_told_at_once_with_its_size(string scale)
    {
        var line = Line(scale, 18) with { AzimuthDegrees = 45 };
        double period = 1 / line.PeakHz, step = line.ReceiverInterval;
        line = line.With(
            new Misfire(5), new LateTimeBreak(7, 0.8 * period), new LateTimeBreak(9, -0.7 * period), new MisplacedSource(11, 3 * step),
            new Misfire(13, 0.15), new RisingNoise(15, 8, LastShot: 15));

        var result = new CheckedLine(line);

        (int Shot, ShotFaults Fault)[] faults =
        [
            (5, ShotFaults.Misfire), (7, ShotFaults.Timing), (9, ShotFaults.Timing), (11, ShotFaults.Position), (13, ShotFaults.Suspect),
            (15, ShotFaults.Noise),
        ];
        Assert.Equal(faults, result.BadShots);
        Assert.All(faults, bad => Assert.Contains(result.Findings[bad.Shot], finding =>
            finding.Kind.ToString() == (bad.Shot == 13 ? ShotFaults.Misfire : bad.Fault).ToString()
            && finding.Ffids.SequenceEqual([line.Ffid(bad.Shot)])));
        ShotAttributes Of(int shot) => result.Verdicts[shot].Attributes;
        Assert.Equal(0.8 * period, Of(7).TimeShift, 0.12 * period);
        Assert.Equal(-0.7 * period, Of(9).TimeShift, 0.12 * period);
        Assert.Equal(3 * step / Math.Sqrt(2), Of(11).SourceErrorX, 0.3 * step);
        Assert.Equal(3 * step / Math.Sqrt(2), Of(11).SourceErrorY, 0.3 * step);
        Assert.Contains("north-east", Assert.Single(result.Causes(AlertKind.Position)).Message);
        Assert.Equal(0.15, Of(13).Strength, 0.04);
        Assert.Equal(18, Of(15).NoiseRiseDb, 2.0);
        Assert.Empty(result.Causes(AlertKind.Receiver));
    }

    [Theory]
    [InlineData("plain")]
    [InlineData("lens")]
    [InlineData("hills")]
    [InlineData("dip")]
    [InlineData("statics")]
    [InlineData("crooked")]
    [InlineData("end-on lens")]
    [InlineData("fixed")]
    [InlineData("skipped")]
    [InlineData("feathered")]
    [InlineData("streamers")]
    [InlineData("hammer lens")]
    [InlineData("aliased ground roll")]
    [InlineData("refraction")]
    [InlineData("surface waves")]
    public void The_ground_and_the_layout_raise_nothing(string name)
    {
        var land = Line("land", 18) with { Channels = 64 };
        var line = name switch
        {
            "lens" => land.With(new Lens(500, 30, 150, 60, -30)),
            "hills" => land.Over(earth => earth with { Hills = [new(400, 40, 150), new(850, -20, 80)] }),
            "dip" => land.Over(earth => earth with { Layers = [new(0, 900), new(80, 2400, 0.4)], DipDegrees = 5 }),
            "statics" => land with { Statics = 0.006, GainScatter = 0.2 },
            "crooked" => land with { BendWidth = 200, BendLength = 1500 },
            "end-on lens" => land.With(new Lens(400, 60, 150, 60, -20)) with { Spread = SpreadKind.EndOn, Channels = 48 },
            "fixed" => land with { Spread = SpreadKind.Fixed, Channels = 24, SourceShift = 12.5 },
            "skipped" => land.With(new Lens(900, 30, 300, 80, -25)).Skipping(5, 10),
            "feathered" => Line("marine", 12) with { FeatherDegrees = 8, Noise = 0.3 },
            "streamers" => Line("marine", 8) with { ReceiverLines = 4, Channels = 48, ReceiverLineInterval = 150 },
            "hammer lens" => Line("hammer", 16).With(new Lens(20, 1, 5, 2, -25)),
            "aliased ground roll" => Line("hammer", 6) with { ReceiverInterval = 3, Channels = 24, GroundRoll = 15, Noise = 0.03 },
            "refraction" => Line("refraction", 16),
            "surface waves" =>
                Line("refraction", 12) with { Spread = SpreadKind.EndOn, NearStations = 8, Channels = 24, FirstArrivals = 0.4 },
            _ => land,
        };

        var result = new CheckedLine(line);

        Assert.All(result.Findings, Assert.Empty);
        Assert.All(result.Verdicts, verdict => Assert.Equal(ShotFaults.None, verdict.Faults));
    }

    [Fact]
    public void Faults_of_the_source_are_found_under_ground_roll_and_traffic()
    {
        var line = Line("refraction", 12).With(new LateTimeBreak(5, 0.02), new MisplacedSource(8, -8), new Misfire(10));

        Assert.Equal([(5, ShotFaults.Timing), (8, ShotFaults.Position), (10, ShotFaults.Misfire)], new CheckedLine(line).BadShots);
    }

    [Fact]
    public void A_shot_that_only_its_first_breaks_blame_is_used_and_marked_for_a_look()
    {
        var line = Line("land", 8) with { Wavelet = WaveletShape.Causal };
        // A faint knock comes 40 ms before the shot.
        var knock = (line with { SourceStrength = 0.3, Noise = 0 }).With(new LateTimeBreak(7, -0.04)).Shot(7);
        var record = Edit(line.Shot(7), (trace, samples) => TensorPrimitives.Add(samples, knock.Samples[trace].Span, samples));

        var result = new CheckedLine([.. line.Shots().Take(7), record]);

        Assert.Equal([(7, ShotFaults.Suspect)], result.BadShots);
        Assert.True(result.Verdicts[7].IsUsable);
        Assert.Equal(Severity.Notice, Assert.Single(result.Causes(AlertKind.Timing)).Severity);
    }

    [Theory]
    [InlineData("land", 0)]
    [InlineData("land", 6)]
    [InlineData("refraction", 0)]
    [InlineData("refraction", 6)]
    public void A_spread_that_is_stations_out_is_one_finding_about_the_geometry_and_never_becomes_usual(string scale, int from)
    {
        var line = Line(scale, 20);
        line = line.With([.. Enumerable.Range(from, 20 - from)
            .Select(shot => new MisplacedSource(shot, line.Channels / 4 * line.ReceiverInterval))]);

        var result = new CheckedLine(line);

        Assert.Equal(Enumerable.Range(from, 20 - from), result.BadShots.Select(bad => bad.Shot));
        Assert.InRange(result.BadShots.Count(bad => bad.Faults != ShotFaults.Position), 0, 1);
        Finding finding = Assert.Single(result.Findings.SelectMany(all => all).DistinctBy(one => one.Key));
        Assert.Contains("“Station of channel 1”", result.Causes(finding.Kind)[0].Action);
        Assert.Equal("Spread", result.Causes(finding.Kind)[0].SetupGroup);
    }

    [Fact]
    public void A_wrong_delay_in_every_record_is_one_finding_that_names_the_setting()
    {
        var result = new CheckedLine(Line("hammer", 14).With([.. Enumerable.Range(0, 14).Select(shot => new LateTimeBreak(shot, 0.08))]));

        Assert.Matches(@"reader\.delay_ms: it should be about [78]\d ms less", Assert.Single(result.Causes(AlertKind.Timing)).Action);
    }

    [Fact]
    public void Repeat_blows_from_the_other_side_are_opposed_and_no_fault()
    {
        var line = Line("refraction", 1) with { GainScatter = 0 };
        int[] signs = [1, 1, -1, -1, 1];

        var result = new CheckedLine(signs.Select((sign, blow) => (line with { Seed = blow, SourceStrength = sign }).Shot(0)));

        Assert.Equal(signs.Select(sign => sign < 0), result.Verdicts.Select(verdict => verdict.Attributes.IsOpposed));
        Assert.Empty(result.BadShots);
        Assert.Equal(Severity.Notice, Assert.Single(result.Findings[^1]).Severity);
    }

    [Fact]
    public void A_source_beside_the_line_is_misplaced_and_told_in_the_surveys_unit()
    {
        var result = new CheckedLine((Line("land", 6) with { Unit = SurveyUnit.Feet, SampleCount = 250 })
            .With(new MisplacedSource(5, 0, 100)));

        Assert.Equal([(5, ShotFaults.Position)], result.BadShots);
        Assert.Equal(100, result.Verdicts[5].Attributes.SourceErrorAcross, 15.0);
        Assert.Equal(100, result.Verdicts[5].Attributes.SourceError(), 15.0);
        Assert.Matches(@"about 3\d\d ft to one side", Assert.Single(result.Causes(AlertKind.Position)).Message);
    }

    [Fact]
    public void The_first_shot_of_a_line_needs_no_history_to_be_a_misfire_misplaced_or_far_off_time()
    {
        ShotFaults First(string scale, ShotFault fault) => new CheckedLine(Line(scale, 1).With(fault)).Verdicts[0].Faults;

        Assert.Equal(ShotFaults.Misfire, First("marine", new Misfire(0)));
        Assert.Equal(ShotFaults.Position, First("land", new MisplacedSource(0, -75)));
        Assert.Equal(ShotFaults.Timing, First("hammer", new LateTimeBreak(0, 0.07)));
    }

    [Theory]
    [MemberData(nameof(Scales), MemberType = typeof(CheckedLine))]
    public void A_late_first_shot_is_blamed_at_the_second_and_spoils_no_other(string scale)
    {
        var line = Line(scale, 5);
        var result = new CheckedLine(line.With(new LateTimeBreak(0, 1 / line.PeakHz)));

        Assert.DoesNotContain(result.BadShots, bad => bad.Shot > 0);
        Assert.Equal([line.Ffid(0)], Assert.Single(result.Findings[1]).Ffids.ToArray());
        Assert.Contains("late", Assert.Single(result.Causes(AlertKind.Timing)).Message);
    }

    [Fact]
    public void A_lasting_change_is_one_finding_then_becomes_usual_and_going_back_is_no_fault()
    {
        var line = Line("hammer", 16).With([.. Enumerable.Range(5, 7).Select(shot => new LateTimeBreak(shot, 0.015))]);

        var result = new CheckedLine(line, new QualitySettings { RelearnShots = 4 });

        Assert.Equal([5, 6, 7, 8], result.BadShots.Select(bad => bad.Shot));
        Assert.Contains("taken as usual", Assert.Single(result.Causes(AlertKind.Timing)).Action);
    }

    [Fact]
    public void A_recorder_that_is_set_up_anew_starts_a_new_history()
    {
        var line = Line("hammer", 7);
        var anew = (line with { SampleCount = 600, SourceStrength = 0.05, Noise = 0.005 }).With(new Misfire(6, 0.01));

        var result = new CheckedLine([.. line.Shots().Take(3), .. anew.Shots().Skip(3)]);

        Assert.Equal([(6, ShotFaults.Misfire)], result.BadShots);
    }

    [Fact]
    public void A_wind_that_rises_slowly_is_one_finding()
    {
        var result = new CheckedLine(Line("hammer", 30).With(new RisingNoise(6, 6, RampShots: 22)));

        Assert.Single(result.Causes(AlertKind.Noise));
        Assert.All(result.Verdicts, verdict => Assert.True(verdict.IsUsable));
    }

    [Fact]
    public void A_misfire_is_found_with_no_geometry()
    {
        var result = new CheckedLine((Line("land", 8) with { HasCoordinates = false }).With(new Misfire(2), new Misfire(6, 0.01)));

        Assert.Equal([(2, ShotFaults.Misfire), (6, ShotFaults.Misfire)], result.BadShots);
    }

    [Fact]
    public void Limits_in_the_settings_replace_the_inferred_ones()
    {
        var line = Line("land", 8).With(new LateTimeBreak(5, 0.03), new MisplacedSource(7, 50));

        Assert.Equal(2, new CheckedLine(line).BadShots.Count());
        Assert.Empty(new CheckedLine(line, new QualitySettings { TimingMs = 40, PositionMetres = 60 }).BadShots);
    }

    [Theory]
    [MemberData(nameof(Scales), MemberType = typeof(CheckedLine))]
    public void Attributes_follow_the_wavelet_and_the_noise(string scale)
    {
        var line = Line(scale, 1) with { GroundRoll = 0 };

        var (usual, noisy) = (new CheckedLine(line).Verdicts[0].Attributes,
            new CheckedLine(line with { Noise = 2 * line.Noise }).Verdicts[0].Attributes);

        Assert.InRange(usual.DominantHz / line.PeakHz, 0.75, 1.25);
        // A Ricker wavelet is within 12 dB of its peak from 0.32 to 1.92 times its peak frequency.
        Assert.InRange(usual.BandwidthHz / line.PeakHz, 1.3, 1.9);
        Assert.Equal(6, usual.SignalToNoiseDb - noisy.SignalToNoiseDb, 0.7);
        Assert.Equal(2, noisy.Noise / usual.Noise, 0.1);
    }
}
