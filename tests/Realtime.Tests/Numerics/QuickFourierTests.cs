using Field.Realtime.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace Field.Realtime.Tests.Numerics;

public sealed class QuickFourierTests
{
    [Theory]
    [InlineData(1), InlineData(2), InlineData(16), InlineData(512), InlineData(16384)]
    public void It_gives_what_MathNet_gives(int count)
    {
        Random random = new(count);
        Complex32[] ours = [.. Enumerable.Range(0, count).Select(_ => new Complex32(random.NextSingle() - 0.5f, random.NextSingle()))];
        Complex32[] theirs = [.. ours];
        QuickFourier.Forward(ours);
        Fourier.Forward(theirs, FourierOptions.NoScaling);
        Assert.Equal(theirs, ours, (a, b) => (a - b).Magnitude <= 1e-6 * count);
    }

    [Fact]
    public void Another_length_is_refused() => Assert.Throws<ArgumentOutOfRangeException>(() => QuickFourier.Forward(new Complex32[12]));
}
