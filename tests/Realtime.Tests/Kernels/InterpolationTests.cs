using Field.Realtime.Imaging;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;

namespace Field.Realtime.Tests.Kernels;

public sealed class InterpolationTests
{
    [Theory]
    [MemberData(nameof(Twins.Widths), MemberType = typeof(Twins))]
    public void Reading_at_every_width_is_within_1e_6_of_the_scalar_twin(int lanes)
    {
        var random = new Random(lanes);
        foreach (int length in Twins.Lengths)
        {
            Memory<float> trace = Twins.Noise(random, 77);
            var places = new Interpolation(trace.Length, length);
            for (int i = 0; i < length; i++)
                places.Set(i, i == 2 ? double.NaN : (90 * random.NextDouble()) - 5);
            float[] Read(KernelWidth width) => Twins.Written(new float[length], output => places.Read(trace.Span, -1.5f, output, width));
            Twins.Alike(Read(KernelWidth.Scalar), Read((KernelWidth)lanes), 1e-6);
        }
    }

    [Theory]
    [MemberData(nameof(Twins.Widths), MemberType = typeof(Twins))]
    public void Normal_moveout_at_every_width_is_within_1e_6_of_the_scalar_twin(int lanes)
    {
        var random = new Random(lanes);
        foreach (int length in Twins.Lengths[1..])
        {
            Memory<float> trace = Twins.Noise(random, length), slowness = Twins.Noise(random, length), stack = Twins.Noise(random, length);
            slowness.Span[length / 2] = float.NaN;
            foreach (double offset in (double[])[0, -0.004 * length, 0.002 * length, 1e30])
            {
                float[] Correct(KernelWidth width)
                {
                    var moveout = new NormalMoveout(new Axis(0, 0.004, length)) { Width = width };
                    moveout.Set(slowness.Span, offset);
                    return Twins.Written(stack.Span, output => moveout.Adjoint(trace.Span, output));
                }
                Twins.Alike(Correct(KernelWidth.Scalar), Correct((KernelWidth)lanes), 1e-6);
            }
        }
    }

    [Fact]
    public void Normal_moveout_reads_along_the_hyperbola_and_mutes_what_it_would_stretch()
    {
        var time = new Axis(0, 0.004, 500);
        var moveout = new NormalMoveout(time);
        float[] corrected = new float[time.Count];
        moveout.Set([.. Enumerable.Repeat(1 / 2000f, time.Count)], 1200);
        moveout.Adjoint([.. Enumerable.Range(0, time.Count).Select(i => (float)time[i])], corrected);
        Assert.All(Enumerable.Range(0, time.Count), i => Assert.Equal(
            double.Hypot(time[i], 0.6) is var arrival && arrival <= 1.5 * time[i] && arrival < time.Last ? arrival : 0,
            corrected[i],
            1e-5));
    }
}
