using Field.Acquisition;
using Field.Realtime.Shots;
using Field.Realtime.Sources;

namespace Field.Realtime.Tests.Sources;

public sealed class RepeatStackTests
{
    [Fact]
    public void A_sum_is_the_mean_of_the_live_traces_with_opposed_blows_flipped() => Assert.Equal(
        [2, 4, 0], Stack(StackMethod.Sum, [false, true, false, false], [1, 2, 0], [-3, -6, 0], [0, 0, 0], [float.NaN, 1, 1]));

    [Fact]
    public void A_diversity_stack_weighs_by_the_reciprocal_of_power() => Assert.Equal(
        [1.2f, -1.2f, 1.2f, -1.2f], Stack(StackMethod.Diversity, [false, false], [1, -1, 1, -1], [2, -2, 2, -2]), (a, b) =>
            Math.Abs(a - b) < 1e-6);

    [Fact]
    public void A_diversity_stack_shuts_out_a_burst_that_a_sum_keeps()
    {
        Random random = new(1);
        float[] signal = [.. Enumerable.Range(0, 1000).Select(n => MathF.Sin(0.3f * n))];
        float[] burst = [.. signal.Select((x, n) => n is > 400 and < 500 ? x + (100 * (random.NextSingle() - 0.5f)) : x)];
        double Likeness(StackMethod method) => Samples.Correlation(signal, Stack(method, [false, false, false], signal, burst, signal));
        Assert.InRange(Likeness(StackMethod.Sum), 0, 0.4);
        Assert.InRange(Likeness(StackMethod.Diversity), 0.9, 1);
    }

    private static float[] Stack(StackMethod method, bool[] flips, params float[][] traces)
    {
        ShotRecord[] records = [.. traces.Select(trace => new ShotRecord(
            new() { Ffid = 1, Origin = "", SampleInterval = 0.004, SampleCount = trace.Length, Traces = [new(1, default)] }, [trace]))];
        RepeatStack stack = new(method, 0.128, [.. flips[..^1].Select(flip => new Repeat(0, flip))], flips[^1]);
        return stack.Of(records[..^1], records[^1]).Samples[0].ToArray();
    }
}
