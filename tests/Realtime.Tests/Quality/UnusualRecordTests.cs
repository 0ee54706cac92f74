using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Shots;
using Field.Simulation;
using Field.Simulation.Signal;
using static Field.Realtime.Tests.Quality.CheckedLine;

namespace Field.Realtime.Tests.Quality;

/// <summary>Sound records that look faulty, and faults that look sound, each made of a few waves whose times are known.</summary>
public sealed class UnusualRecordTests
{
    private const double Period = 0.014, Interval = 0.00025;

    private static readonly SimulatedLine Layout = SimulatedLine.Hammer with
    {
        Channels = 48,
        ReceiverInterval = 3,
        SampleInterval = Interval,
        SampleCount = 1200,
        Delay = -0.01,
        ShotCount = 8,
    };

    [Fact]
    public void The_triggers_leak_is_no_arrival_and_no_fault_whatever_each_channels_gain_and_skew()
    {
        Random random = new(2);
        float[] leak = [.. Enumerable.Range(0, Layout.SampleCount)
            .Select(n => n < 40 ? 0 : (random.NextSingle() - 0.5f) * MathF.Exp((40 - n) / 10f))];
        ShotRecord record = Edit(Made((offset, time) => Wave(time - Break(offset)) / offset), (_, samples) =>
        {
            float gain = random.NextSingle() - 0.5f, skew = random.NextSingle();
            for (int n = 1; n < samples.Length; n++)
                samples[n] += gain * float.Lerp(leak[n], leak[n - 1], skew);
        });

        AssertPicked(record, Break);
    }

    [Fact]
    public void A_refraction_50_decibels_under_the_ground_roll_is_picked()
    {
        static double Refracted(double offset) => 0.002 + (offset / 1700);

        ShotRecord record = Made((offset, time) =>
            (300 * Math.Pow(offset, -1.6) * Wave(time - Refracted(offset))) + (100 * Wave((time - (offset / 320)) / 3)));

        AssertPicked(record, Refracted, nearest: 12);
    }

    [Fact]
    public void Picks_stay_on_a_first_lobe_that_sinks_into_the_noise()
    {
        static double Share(double age) => age < Period / 2 ? 0.15 : 1;

        ShotRecord record = Made((offset, time) => (0.01 * Wave(time - (offset / 300) - (5 * Period)))
            + (0.1 / offset * Share(time - Break(offset)) * Wave(time - Break(offset))));

        AssertPicked(record, Break);
    }

    [Fact]
    public void A_later_wave_is_not_picked_where_the_first_has_died()
    {
        ShotRecord record = Made((offset, time) => ((offset < 45 ? 0.3 * Wave(time - Break(offset)) : 0)
            + Wave(time - Break(offset) - (1.2 * Period))) / offset);

        var traces = new CheckedLine([record]).Verdicts[0].Traces;

        Assert.All(traces.Index(), one => Assert.Equal(record.Header.Offset(one.Index) < 45, float.IsFinite(one.Item.FirstBreak)));
    }

    [Fact]
    public void A_static_that_delays_the_far_traces_as_much_keeps_its_picks()
    {
        static double Stepped(double offset) => Break(offset) + (offset < 45 ? 0 : 0.8 * Period);

        AssertPicked(Made((offset, time) => Wave(time - Stepped(offset)) / offset), Stepped);
    }

    [Theory]
    [InlineData(-1), InlineData(8)]
    public void A_steep_fall_beside_the_source_is_no_fault_though_a_dead_channel_ends_it(int dead)
    {
        ShotRecord record = Made((offset, time) => 1e4 * (Wave(time - Break(offset)) + (0.03 * double.SinPi(70 * time))));
        record = Edit(record, (trace, samples) =>
            TensorPrimitives.Multiply(samples, trace == dead ? 1e-7f : MathF.Pow(Math.Max(trace, 0.25f), -2.4f), samples));

        var flagged = new CheckedLine([record]).Flagged(0).Where(one => (one.Faults & (TraceFaults.Weak | TraceFaults.Dead)) != 0);

        Assert.Equal(dead < 0 ? [] : [dead], flagged.Select(one => one.Trace));
    }

    [Fact]
    public void The_pair_beside_the_source_may_have_another_wavelet_than_the_rest()
    {
        ShotRecord record = Made((offset, time) =>
            (Wave(time - Break(offset)) + ((offset < 4 ? -5 : 5) * Wave(time - Break(offset) - (1.5 * Period)))) / offset);

        Assert.Empty(new CheckedLine([record]).Flagged(0));
    }

    [Fact]
    public void Reciprocal_times_prove_a_late_time_break_where_the_peak_times_scatter()
    {
        Random random = new(3);
        ShotRecord Shot(int shot)
        {
            double late = shot == 7 ? Period : 0;
            double[] rolls = [.. Enumerable.Range(0, 200).Select(_ => 0.1 + (0.15 * random.NextDouble()))];
            return Made((offset, time) => (Wave(time - Break(offset) - late) + (3 * Wave(time - rolls[(int)offset]))) / offset, shot);
        }

        Assert.Equal([(7, ShotFaults.Timing)], new CheckedLine(Enumerable.Range(0, 8).Select(Shot)).BadShots);
    }

    [Theory]
    [InlineData(400_000), InlineData(-400_000)]
    public void A_wild_source_blames_neither_the_scale_nor_the_cables(double error)
    {
        SimulatedLine line = Line("land", 1) with { Channels = 48 };
        ShotRecord record = line.Shot(0);
        Site source = record.Header.Source;
        source = source with { Position = source.Position!.Value with { X = source.Position.Value.X + error } };

        ShotVerdict verdict = new CheckedLine([record with { Header = record.Header with { Source = source } }]).Verdicts[0];

        Assert.Equal(ShotFaults.Position, verdict.Faults);
        Assert.True(double.IsNaN(verdict.Attributes.ImpossibleSpeed));
    }

    [Fact]
    public void Noise_that_lasts_through_the_blows_at_one_point_raises_nothing_until_it_shows_from_others()
    {
        SimulatedLine line = (Line("hammer", 3) with { Wavelet = WaveletShape.Causal })
            .With(new ReceiverFault(ReceiverFaultKind.Noisy) { Station = 1010 });

        var result = new CheckedLine(((int[])[0, 0, 0, 0, 1, 2]).Select(shot => line.Shot(shot)));

        Assert.Equal([0, 0, 0, 0, 0, 1], result.Findings.Select(all => all.Count(finding => finding.Kind == AlertKind.Receiver)));
    }

    private static double Break(double offset) => Math.Min(offset / 600, 0.01 + (offset / 1700));

    private static double Wave(double age) => age < 0 ? 0 : Math.Exp(-age / Period) * double.SinPi(2 * age / Period);

    /// <param name="ground">The motion at an offset and a time, to which a ten-thousandth of noise is added.</param>
    private static ShotRecord Made(Func<double, double, double> ground, int shot = 0)
    {
        ShotHeader header = Layout.Header(shot);
        Random random = new(shot);
        float Sample(double offset, int n) =>
            (float)(ground(offset, header.Delay + (n * Interval)) + (3.5e-4 * (random.NextDouble() - 0.5)));
        ReadOnlyMemory<float> Trace(double offset) => Enumerable.Range(0, header.SampleCount).Select(n => Sample(offset, n)).ToArray();
        return new(header, [.. Enumerable.Range(0, header.Traces.Length).Select(trace => Trace(header.Offset(trace)!.Value))]);
    }

    private static void AssertPicked(ShotRecord record, Func<double, double> truth, double nearest = 0)
    {
        CheckedLine result = new([record]);

        Assert.Empty(result.BadShots);
        Assert.Empty(result.Flagged(0));
        Assert.All(Enumerable.Range(0, record.Samples.Count).Where(trace => record.Header.Offset(trace) > nearest), trace =>
            Assert.Equal(truth(record.Header.Offset(trace)!.Value), result.Verdicts[0].Traces[trace].FirstBreak, Period / 4));
    }
}
