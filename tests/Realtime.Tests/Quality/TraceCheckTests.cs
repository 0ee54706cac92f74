using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Realtime.Quality;
using Field.Realtime.Shots;
using Field.Simulation;
using Field.Simulation.Signal;
using static Field.Realtime.Tests.Quality.CheckedLine;

namespace Field.Realtime.Tests.Quality;

public sealed class TraceCheckTests
{
    public static TheoryData<string, bool> Spreads => new()
    {
        { "land", true }, { "land", false }, { "marine", true }, { "marine", false },
        { "hammer", true }, { "hammer", false }, { "patch", true },
    };

    [Theory]
    [MemberData(nameof(Spreads))]
    public void Each_fault_is_named_in_the_first_shot_and_nothing_else_is(string scale, bool geometry)
    {
        var kinds = Enum.GetValues<ReceiverFaultKind>().Where(kind => kind != ReceiverFaultKind.CutCable).ToArray();
        var line = Line(scale, 4) with { HasCoordinates = geometry };
        int Channel(int n) => 3 + n * (line.Channels / 11);
        line = line.With([.. kinds.Select((kind, n) => new ReceiverFault(kind) { Channel = Channel(n) })]);

        var result = new CheckedLine(line);

        var expected = kinds.Select((kind, n) => (Channel(n) - 1, Enum.Parse<TraceFaults>(kind.ToString()))).ToArray();
        Assert.All(Enumerable.Range(0, 4), shot => Assert.Equal(expected, result.Flagged(shot)));
        // A reversed trace is flipped only once a second shot has shown it.
        Assert.All(result.Verdicts[0].Traces, trace => Assert.Equal(trace.Faults is TraceFaults.None, trace.Usable));
        Assert.All(result.Verdicts[1].Traces, trace =>
            Assert.Equal(trace.Faults is TraceFaults.None or TraceFaults.Reversed, trace.Usable));
        Assert.Empty(result.BadShots);
    }

    [Theory]
    [InlineData("land", 50)]
    [InlineData("land", 60)]
    [InlineData("marine", 59.8)]
    [InlineData("hammer", 50.2)]
    [InlineData("hammer", 60)]
    public void Hum_is_found_on_either_mains_and_the_break_under_it_is_still_picked(string scale, double hertz)
    {
        var line = Line(scale, 1) with { MainsHz = hertz };
        var result = new CheckedLine(line.With(new ReceiverFault(ReceiverFaultKind.Hum) { Channel = 12, Count = 3, Size = 1 }));

        Assert.Equal([(11, TraceFaults.Hum), (12, TraceFaults.Hum), (13, TraceFaults.Hum)], result.Flagged(0));
        Assert.Equal(new CheckedLine(line).Verdicts[0].Traces[12].FirstBreak, result.Verdicts[0].Traces[12].FirstBreak, 0.3 / line.PeakHz);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(48, 1)]
    [InlineData(96, 1)]
    [InlineData(20, 6)]
    [InlineData(46, 5)]
    public void Reversal_is_found_at_the_ends_beside_the_source_and_in_groups(int channel, int count)
    {
        var result = new CheckedLine(Line("land", 1)
            .With(new ReceiverFault(ReceiverFaultKind.Reversed) { Channel = channel, Count = count }));

        Assert.Equal(Enumerable.Range(channel - 1, count).Select(trace => (trace, TraceFaults.Reversed)), result.Flagged(0));
    }

    [Fact]
    public void A_first_arrival_that_the_end_of_the_record_cuts_short_is_not_called_reversed()
    {
        IEnumerable<TraceVerdict> traces = Enumerable.Range(0, 40)
            .SelectMany(more => new CheckedLine(Line("land", 6) with { SampleCount = 120 + more }).Verdicts)
            .SelectMany(shot => shot.Traces);
        Assert.DoesNotContain(traces, trace => trace.Faults.HasFlag(TraceFaults.Reversed));
    }

    [Fact]
    public void A_reversed_trace_is_left_out_when_flipping_is_off()
    {
        var line = Line("land", 2).With(new ReceiverFault(ReceiverFaultKind.Reversed) { Channel = 9 });

        Assert.False(new CheckedLine(line, new QualitySettings { FlipReversed = false }).Verdicts[1].Traces[8].Usable);
    }

    [Theory]
    [MemberData(nameof(Scales), MemberType = typeof(CheckedLine))]
    public void Most_of_a_spread_holding_only_hiss_is_dead_and_the_rest_is_not_noisy(string scale)
    {
        var record = Line(scale, 1).Shot(0);
        float hiss = new CheckedLine([record]).Verdicts[0].Traces.Min(trace => trace.Noise) / 10;
        var random = new Random(1);
        var cut = Edit(record, (trace, samples) =>
        {
            for (int i = 0; i < samples.Length && trace >= 20; i++)
                samples[i] = hiss * (random.NextSingle() - 0.5f);
        });

        Assert.Equal(Enumerable.Range(20, record.Samples.Count - 20).Select(trace => (trace, TraceFaults.Dead)),
            new CheckedLine([cut]).Flagged(0));
    }

    [Fact]
    public void Traces_that_the_shot_does_not_reach_within_the_record_are_not_dead()
    {
        var result = new CheckedLine(Line("land", 3) with { ReceiverInterval = 100, SampleCount = 250, FirstArrivals = 20 });

        Assert.All(Enumerable.Range(0, 3), shot => Assert.Empty(result.Flagged(shot)));
        Assert.InRange(result.Verdicts[0].Traces[0].ExpectedBreak, 1, 4);
        Assert.Empty(result.BadShots);
    }

    [Theory]
    [InlineData("land", 1, 4)]
    [InlineData("land", 89, 8)]
    [InlineData("marine", 1, 3)]
    [InlineData("marine", 94, 3)]
    [InlineData("hammer", 55, 6)]
    [InlineData("hammer", 20, 10)]
    public void A_noisy_group_does_not_make_the_rest_of_the_spread_weak(string scale, int channel, int count)
    {
        var result = new CheckedLine(Line(scale, 1).With(new ReceiverFault(ReceiverFaultKind.Noisy) { Channel = channel, Count = count }));

        Assert.Equal(Enumerable.Range(channel - 1, count).Select(trace => (trace, TraceFaults.Noisy)), result.Flagged(0));
    }

    [Theory]
    [InlineData(1, 5)]
    [InlineData(20, 12)]
    [InlineData(70, 27)]
    public void A_stretch_that_has_lost_gain_is_weak_however_long(int channel, int count)
    {
        var fault = new ReceiverFault(ReceiverFaultKind.Weak) { Channel = channel, Count = count, Size = 0.1 };

        var result = new CheckedLine(Line("land", 1).With(fault));

        Assert.Equal(Enumerable.Range(channel - 1, count).Select(trace => (trace, TraceFaults.Weak)), result.Flagged(0));
    }

    [Fact]
    public void A_loud_geophone_makes_neither_itself_noisy_nor_its_neighbours_weak()
    {
        var record = Edit(Line("land", 1).Shot(0), (trace, samples) =>
            Array.ConvertAll(samples, s => trace == 44 ? 5 * s : s).CopyTo(samples, 0));

        Assert.Empty(new CheckedLine([record]).Flagged(0));
    }

    [Fact]
    public void Noise_beside_the_hammer_that_the_blow_stands_far_above_is_no_fault()
    {
        var line = Line("hammer", 1) with { FirstArrivals = 100 };
        var noise = (line with { SourceStrength = 0, Noise = 7 * line.Noise, Seed = 2 }).Shot(0);
        var record = Edit(line.Shot(0), (trace, samples) =>
            TensorPrimitives.MultiplyAdd(noise.Samples[trace].Span, trace == 28 ? 1 : 0, samples, samples));

        Assert.Empty(new CheckedLine([record]).Flagged(0));
        Assert.Equal([(28, TraceFaults.Noisy)], new CheckedLine([record], new QualitySettings { AmpleSignalDb = 80 }).Flagged(0));
    }

    [Fact]
    public void A_burst_late_in_one_trace_is_noise()
    {
        var record = Line("land", 1).Shot(0);
        float peak = record.Samples[30].ToArray().Max();
        var burst = Edit(record, (trace, samples) =>
        {
            for (int i = 420; i < 460 && trace == 30; i++)
                samples[i] += 3 * peak * MathF.Sin(0.5f * i);
        });

        Assert.Equal([(30, TraceFaults.Noisy)], new CheckedLine([burst]).Flagged(0));
    }

    [Theory]
    [InlineData(false, new[] { -0.4f, -1, -0.96f, 0.01f })]
    [InlineData(false, new[] { -1, -0.85f, 0.01f })]
    [InlineData(true, new[] { -1, -0.85f, 0.01f, 0.01f })]
    [InlineData(true, new[] { -1f, 0.01f })]
    [InlineData(false, new[] { 0.2f, 0.4f, 0.55f, 0.7f, 0.8f, 0.9f, 0.95f, 0.98f, 1, 1.01f, 1, 0.98f, 0.95f, 0.92f, 0.9f, 0 })]
    public void A_lobe_at_the_end_of_a_trace_is_a_spike_only_if_quiet_follows_it_and_padding_is_none(bool isSpike, float[] end)
    {
        float[] trace = [.. Enumerable.Range(0, 40).Select(i => 0.02f * MathF.Sin(i)), .. end];

        Assert.Equal(isSpike, Spikes.Remove(trace, new float[trace.Length], ratio: 5));
    }

    [Fact]
    public void A_spike_is_found_on_top_of_the_first_arrival()
    {
        var line = Line("land", 1) with { PeakHz = 18 };
        var record = Edit(line.Shot(0), (trace, samples) =>
            samples[(int)(line.FirstBreak(0, 30) / line.SampleInterval) + 2] += trace == 30 ? samples.Max() : 0);

        Assert.Equal([(30, TraceFaults.Spike)], new CheckedLine([record]).Flagged(0));
    }

    [Fact]
    public void Brief_overload_beside_the_source_is_counted_but_is_no_fault_unless_the_settings_say_so()
    {
        var record = (SimulatedLine.Land with { Wavelet = WaveletShape.Causal, SampleInterval = 0.002, SampleCount = 1000 }).Shot(0);
        float fullScale = 0.3f * record.Samples[47].ToArray().Max(Math.Abs);
        record = Edit(record, (_, samples) => Array.ConvertAll(samples, s => Math.Clamp(s, -fullScale, fullScale)).CopyTo(samples, 0));

        var lenient = new CheckedLine([record]);
        var strict = new CheckedLine([record], new QualitySettings { OverloadPercent = 0 });

        Assert.Empty(lenient.Flagged(0));
        Assert.Contains((47, TraceFaults.Clipped), strict.Flagged(0));
        Assert.Equal(strict.Flagged(0).Length, lenient.Verdicts[0].Attributes.OverloadedPercent * 96 / 100, 6);
    }

    [Theory]
    [InlineData(1e-25f, false)]
    [InlineData(1e30f, false)]
    [InlineData(60, true)]
    public void The_unit_of_amplitude_and_whole_counts_change_no_flag(float peak, bool whole)
    {
        var record = Line("hammer", 1).With(new ReceiverFault(ReceiverFaultKind.Reversed) { Channel = 9 }).Shot(0);
        float usual = record.Samples[0].ToArray().Max(Math.Abs);
        var scaled = Edit(record, (_, samples) =>
            Array.ConvertAll(samples, s => whole ? MathF.Round(s / usual * peak) : s / usual * peak).CopyTo(samples, 0));

        var result = new CheckedLine([scaled]);

        Assert.Equal([(8, TraceFaults.Reversed)], result.Flagged(0));
        Assert.Empty(result.BadShots);
    }

    [Fact]
    public void Nodes_in_any_order_are_compared_with_their_neighbours_on_the_ground()
    {
        var record = Line("land", 1).With(new ReceiverFault(ReceiverFaultKind.Reversed) { Channel = 30 }).Shot(0);
        int[] order = [.. Enumerable.Range(0, 96)];
        new Random(1).Shuffle(order);
        var shuffled = new ShotRecord(
            record.Header with { Traces = [.. order.Select((trace, k) => record.Header.Traces[trace] with { Channel = k + 1 })] },
            [.. order.Select(trace => record.Samples[trace])]);

        Assert.Equal([(Array.IndexOf(order, 29), TraceFaults.Reversed)], new CheckedLine([shuffled]).Flagged(0));
    }
}
