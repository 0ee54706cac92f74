using System.Runtime.Intrinsics;
using Field.Realtime.Numerics.Kernels;

namespace Field.Realtime.Tests.Kernels;

public sealed class FourBandsTests
{
    private static readonly Vector128<float> Periods = Vector128.Create(40f, 20, 8, 3);

    [Fact]
    public void Each_lane_agrees_with_the_scalar_twin()
    {
        float[] trace = Twins.Noise(new Random(3), 1001).ToArray();
        for (int lane = 0; lane < 4; lane++)
        {
            float[] plain = new float[trace.Length];
            FourBands.PlainEnergies(trace, Periods[lane], plain);
            Twins.Alike(plain, Energies(trace, lane), 1e-5);
        }
    }

    [Fact]
    public void A_band_passes_its_own_period_whole_and_a_steady_level_not_at_all()
    {
        float[] wave = [.. Enumerable.Range(0, 400).Select(n => 3 + MathF.Sin(MathF.Tau * n / 20))];
        Assert.Equal(0.5, Energies(wave, 1)[200..].Average(), 0.001);
        Assert.Equal(0, Energies([3, 3, 3, 3], 1).Max(), 1e-20);
    }

    private static float[] Energies(float[] trace, int lane)
    {
        FourBands bands = new FourBands(Periods).RestingOn(trace[0]);
        return [.. trace.Select(sample => bands.Energy(sample)[lane])];
    }
}
