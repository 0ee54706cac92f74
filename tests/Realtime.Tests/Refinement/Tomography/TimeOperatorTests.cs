using Field.Realtime.Refinement;
using Field.Realtime.Refinement.Tomography;
using Field.Realtime.Tests.Velocity;

namespace Field.Realtime.Tests.Refinement.Tomography;

public sealed class TimeOperatorTests
{
    private const int Row = 9;

    [Fact]
    public void It_and_its_relative_form_pass_the_dot_test_in_uneven_ground()
    {
        RefineInput input = FlatEarth.Input((_, _) => 0);
        var random = new Random(3);
        for (int node = input.Field.First; node <= input.Field.Last; node++)
        {
            for (int layer = 0; layer < input.Field.Layers.Count; layer++)
                input.Field[node][layer] += (0.1 * random.NextDouble()) - (0.05 * layer);
        }
        (TomographicSearch search, TimeOperator times) = FlatEarth.MovedOut(input);
        DotTest.Passes(times);
        float[] weights = [.. Enumerable.Range(0, times.DataSize).Select(_ => Math.Max(0, random.NextSingle() - 0.2f))];
        DotTest.Passes(new RelativeTimes(times, weights, search.Grid.Classes));
    }

    // t² = τ² + x²s², so with τ held ∂t/∂(ln s) = x²s²/t.
    [Fact]
    public void In_even_ground_times_are_hyperbolas_and_change_as_they_do()
    {
        (TomographicSearch search, TimeOperator times) = FlatEarth.MovedOut(FlatEarth.Input((_, _) => 0));
        float[] change = new float[times.DataSize];
        times.Forward([.. Enumerable.Repeat(1f, times.ModelSize)], change);
        for (int c = 0; c < search.Grid.Classes; c++)
        {
            double lag = search.Panels[0].Offsets[c] / FlatEarth.Velocity, time = double.Hypot(search.Grid.Rows[Row], lag);
            Assert.Equal(time, times.Rays[0].Times[(Row * search.Grid.Classes) + c], 1e-4);
            Assert.Equal(lag * lag / time, change[(Row * search.Grid.Classes) + c], 1e-4);
        }
    }

    // The far rays miss the body but the vertical one does not, so against it they come early: slow ground stacks fast.
    [Fact]
    public void Under_a_narrow_slow_body_far_offsets_come_early_as_new_rays_confirm()
    {
        RefineInput input = FlatEarth.Input((_, _) => 0);
        (TomographicSearch search, TimeOperator before) = FlatEarth.MovedOut(input);
        float[] body = new float[before.ModelSize], change = new float[before.DataSize];
        body[(-input.Field.First * input.Field.Layers.Count) + 1] = 0.02f;
        before.Forward(body, change);
        input.Field[0][1] += 0.02;
        TimeOperator after = search.MoveOut(CancellationToken.None);

        int far = ((Row + 1) * search.Grid.Classes) - 1;
        Assert.Equal(-0.02 * 2 * 110 / FlatEarth.Velocity * before.Rays[0].Cosines[far], change[far], 1e-5);
        for (int cell = Row * search.Grid.Classes; cell <= far; cell++)
            Assert.Equal(after.Rays[0].Times[cell] - before.Rays[0].Times[cell], change[cell], 1e-4);
    }

    [Fact]
    public void Relative_times_lose_their_weighted_mean()
    {
        float[] values = [1, 100, 6];
        new RelativeTimes(new Realtime.Refinement.Dix.Roughness(3, [1]), [4, 0, 1], 3).Weigh(values);
        Assert.Equal([2 * (1 - 2), 0, 6 - 2], values, (a, b) => Math.Abs(a - b) < 1e-5);
    }

    [Fact]
    public void Moving_out_along_the_right_times_puts_a_reflection_at_its_vertical_time()
    {
        (TomographicSearch search, _) = FlatEarth.MovedOut(FlatEarth.Input(FlatEarth.Reflections));
        Assert.All(search.Panels[0].Show().Traces, trace => Assert.Equal(160, Array.IndexOf(trace, trace[140..180].Max(), 140)));
    }
}
