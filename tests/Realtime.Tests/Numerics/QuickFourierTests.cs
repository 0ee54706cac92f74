using Field.Realtime.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace Field.Realtime.Tests.Numerics;

public sealed class QuickFourierTests
{
    [Theory]
    [InlineData(2), InlineData(4), InlineData(16), InlineData(512), InlineData(16384)]
    public void It_gives_what_MathNet_gives(int count)
    {
        Random random = new(count);
        float[] samples = [.. Enumerable.Range(0, count).Select(_ => random.NextSingle() - 0.4f)], power = new float[count / 2];
        Complex32[] theirs = Array.ConvertAll(samples, sample => (Complex32)sample);
        QuickFourier.Power(samples, power);
        Fourier.Forward(theirs, FourierOptions.NoScaling);
        Assert.Equal(theirs[..power.Length].Select(value => value.Magnitude), power.Select(MathF.Sqrt),
            (a, b) => Math.Abs(a - b) <= 1e-6 * count);
    }

    [Fact]
    public void Another_length_is_refused() =>
        Assert.Throws<ArgumentOutOfRangeException>(() => QuickFourier.Power(new float[12], new float[6]));
}
