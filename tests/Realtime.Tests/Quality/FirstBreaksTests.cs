using Field.Acquisition;
using Field.Realtime.Numerics;
using Field.Simulation;
using Field.Simulation.Signal;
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
