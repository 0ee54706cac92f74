using Field.Acquisition;
using Field.Realtime.FirstBreaks;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;
using Field.Simulation;
using Field.Simulation.Signal;
using MathNet.Numerics.Statistics;
using static Field.Realtime.Tests.Quality.CheckedLine;

namespace Field.Realtime.Tests.Quality;

public sealed class FirstBreaksTests
{
    [Theory]
    [MemberData(nameof(Scales), MemberType = typeof(CheckedLine))]
    public void Picks_fall_on_the_onset_of_a_causal_wavelet(string scale)
    {
        var line = Line(scale, 1) with { Wavelet = WaveletShape.Causal };

        var traces = new CheckedLine(line).Verdicts[0].Traces;

        double[] errors = [.. traces.Select((trace, i) => Math.Abs(trace.FirstBreak - line.FirstBreak(0, i)) * line.PeakHz)];
        Assert.InRange(Robust.Quantile(errors.AsEnumerable(), 0.9), 0, 0.15);
        Assert.All(errors, error => Assert.InRange(error, 0, 0.5));
    }

    [Theory]
    [MemberData(nameof(Scales), MemberType = typeof(CheckedLine))]
    public void Every_trace_has_an_expected_break_though_dead_or_lost_in_noise(string scale)
    {
        var line = (Line(scale, 1) with { Wavelet = WaveletShape.Causal, Noise = 0.4, HasCoordinates = false }).With(
            new ReceiverFault(ReceiverFaultKind.Dead) { Channel = 10, Count = 5 },
            new ReceiverFault(ReceiverFaultKind.Noisy) { Channel = 50, Count = 3, Size = 30 },
            new ReceiverFault(ReceiverFaultKind.Nan) { Channel = 1 });

        var traces = new CheckedLine(line).Verdicts[0].Traces;

        Assert.All(Enumerable.Range(0, traces.Length), i =>
            Assert.Equal(line.FirstBreak(0, i), traces[i].ExpectedBreak, 0.6 / line.PeakHz));
        Assert.True(float.IsNaN(traces[11].FirstBreak));
    }

    [Theory]
    [InlineData(-0.1)]
    [InlineData(0)]
    public void A_faint_refraction_is_picked_and_never_the_ground_roll_the_air_wave_or_the_traffic(double delay)
    {
        var line = Line("refraction", 6) with { Delay = delay };

        var verdicts = new CheckedLine(line).Verdicts;

        var picks = verdicts.SelectMany((verdict, shot) => verdict.Traces.Select((trace, i) =>
            (trace.Weight, Periods: Math.Abs(trace.FirstBreak - line.FirstBreak(shot, i)) * line.PeakHz))).ToArray();
        Assert.All(picks,
            pick => Assert.True(pick.Weight == 0 ? double.IsNaN(pick.Periods) : pick is { Periods: < 1, Weight: > 0 and <= 1 }));
        Assert.InRange(picks.Count(pick => pick.Periods < 0.3), 0.8 * picks.Length, picks.Length);
    }

    [Fact]
    public void Traces_that_the_shot_does_not_reach_have_no_pick_even_after_a_silent_start()
    {
        var line = Line("land", 1) with { Wavelet = WaveletShape.Causal };
        var noise = (line with { SourceStrength = 0 }).Shot(0);
        var record = Edit(line.Shot(0), (trace, samples) =>
        {
            if (trace >= 70)
                noise.Samples[trace].Span.CopyTo(samples);
            samples.AsSpan(0, 3).Clear();
        });

        var traces = new CheckedLine([record]).Verdicts[0].Traces;

        Assert.All(traces[70..], trace => Assert.True(float.IsNaN(trace.FirstBreak) && !trace.Faults.HasFlag(TraceFaults.Reversed)));
        Assert.All(traces[..70], trace => Assert.InRange(trace.FirstBreak, 0.005, 1));
    }

    [Fact]
    public void A_late_shot_is_picked_where_it_breaks_and_expected_where_it_should()
    {
        var line = Line("land", 6) with { Wavelet = WaveletShape.Causal, Statics = 0.002 };

        var traces = new CheckedLine(line.With(new LateTimeBreak(5, 0.04))).Verdicts[5].Traces;

        Assert.Equal(0.04, Robust.Median(traces.Select((trace, i) => trace.FirstBreak - line.FirstBreak(5, i))), 0.004);
        Assert.Equal(0, Robust.Median(traces.Select((trace, i) => trace.ExpectedBreak - line.FirstBreak(5, i))), 0.006);
    }

    [Theory]
    [InlineData("land")]
    [InlineData("patch")]
    public void The_model_learns_the_delay_under_each_receiver(string scale)
    {
        var line = Line(scale, 13) with { Wavelet = WaveletShape.Causal, Statics = 0.003 };
        FirstBreakModel model = new(relearnShots: 8);
        foreach (var (shot, verdict) in new CheckedLine(line).Verdicts.Take(12).Index())
            model.Add(new ShotReadings(line.Header(shot), verdict.Traces, new Spread(line.Header(shot))), verdict.Faults);
        ShotHeader next = line.Header(12);

        SurfaceFit fit = model.Around(next.Source)[Measure.Break]!;

        int[] near = [.. Enumerable.Range(0, next.Traces.Length).OrderBy(next.Offset).Take(40)];
        double[] delays = [.. near.Select(i => line.FirstBreak(12, i) - (line with { Statics = 0 }).FirstBreak(12, i))];
        IEnumerable<double> terms = near.Select(i => fit.Receiver(StationId.Of(next.Traces[i], StationId.AnyInterval)));
        Assert.InRange(Correlation.Pearson(delays, terms), 0.8, 1);
    }

    [Fact]
    public void The_swing_of_a_hammer_before_the_trigger_is_not_the_break()
    {
        var line = Line("hammer", 1) with { Wavelet = WaveletShape.Causal, Delay = -0.15, SampleCount = 1100 };
        var record = Edit(line.Shot(0), (trace, samples) =>
        {
            float size = Math.Abs(trace - 29.5) < 3 ? 0.08f * samples.Max() : 0;
            for (int i = 0; i < 60; i++)
                samples[100 + i] += size * MathF.Sin(MathF.Tau * i / 30);
        });

        var result = new CheckedLine([record]);

        Assert.Equal(line.FirstBreak(0, 29), result.Verdicts[0].Traces[29].FirstBreak, 0.002);
        Assert.Empty(result.BadShots);
        Assert.Empty(result.Flagged(0));
    }
}
