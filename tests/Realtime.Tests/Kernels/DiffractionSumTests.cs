using Field.Realtime.Numerics.Kernels;

namespace Field.Realtime.Tests.Kernels;

public sealed class DiffractionSumTests
{
    [Theory]
    [MemberData(nameof(Twins.Widths), MemberType = typeof(Twins))]
    public void Every_width_agrees_with_the_scalar_twin(int width)
    {
        Random random = new(width);
        foreach (int length in Twins.Lengths)
        {
            Memory<float> integral = Twins.Noise(random, 2 * length);
            float[] start = Twins.Noise(random, length).ToArray();
            float[] times = [.. start.Select((_, i) => 2f * i)];
            float[] slownesses = [.. start.Select((value, i) => i == 20 ? float.NaN : 0.6f + (value / 4))];
            foreach (Diffraction path in (Diffraction[])[new(0, 10, 0, 0, 1), new(40, 10, 3, -5, 1), new(300, 25, 0, 7, 0.5f)])
            {
                float[] Sum(KernelWidth with) =>
                    Twins.Written(start, rows => DiffractionSum.Add(integral.Span, path, times, slownesses, rows, with));
                Twins.Alike(Sum(KernelWidth.Scalar), Sum((KernelWidth)width), 1e-4);
            }
        }
    }

    [Fact]
    public void The_second_difference_of_the_integral_gives_the_samples_back()
    {
        float[] samples = Twins.Noise(new(1), 3000).ToArray();
        float[] integral = [.. samples];
        DiffractionSum.Integrate(integral);
        float[] again = [.. Enumerable.Range(1, 2998).Select(i => (2 * integral[i]) - integral[i - 1] - integral[i + 1])];
        Twins.Alike(samples[1..^1], again, 0.005);
    }
}
