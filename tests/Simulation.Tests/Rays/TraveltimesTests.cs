using Field.Simulation.Rays;
using Xunit.Abstractions;

namespace Field.Simulation.Tests.Rays;

public sealed class TraveltimesTests(ITestOutputHelper output)
{
    private static readonly Earth Land = SimulatedLine.Land.Earth;

    private static readonly Dictionary<string, (Anomaly[] Anomalies, double Dip)> Grounds = new()
    {
        ["flat"] = ([], 0),
        ["dip"] = ([], 15),
        ["slow lens"] = ([new Lens(0, 300, 220, 100, -10)], 0),
        ["fast lens"] = ([new Lens(0, 700, 300, 120, 8)], 0),
        ["step"] = ([new Step(0, 400, 600, 8)], 0),
        ["lens over dip"] = ([new Lens(0, 300, 220, 100, -10)], -10),
    };

    [Theory]
    [InlineData("flat", 0.0005)]
    [InlineData("dip", 0.0005)]
    [InlineData("slow lens", 0.015)]
    [InlineData("fast lens", 0.015)]
    [InlineData("step", 0.07)]
    [InlineData("lens over dip", 0.015)]
    public void Reflections_agree_with_rays_shot_through_the_whole_model(string ground, double worstPercent)
    {
        Earth earth = Land with { Anomalies = [.. Grounds[ground].Anomalies] };
        var times = new Traveltimes(earth);
        List<double> errors = [];
        foreach (double depth in new[] { 600.0, 1100, 1900 })
        {
            var bed = new Reflector(depth, double.TanPi(Grounds[ground].Dip / 180), 1);
            foreach (double source in new[] { -900.0, -400, -100, 0, 300 })
            {
                foreach (double degrees in new[] { -25.0, -12, 0, 8, 16, 25 })
                {
                    if (ShotRay.Follow(earth, source, degrees, bed) is not var (along, time) || Math.Abs(along - source) > 2 * depth)
                        continue;
                    Echo? echo = times.Reflection(new Spot(source, 0, 0), new Spot(along, 0, 0), bed);
                    errors.Add(100 * Math.Abs((Assert.NotNull(echo).Time / time) - 1));
                }
            }
        }
        output.WriteLine($"{ground}: {errors.Count} rays, mean error {errors.Average():0.00000}%, worst {errors.Max():0.00000}%");
        Assert.True(errors.Count > 60);
        Assert.InRange(errors.Max(), 0, worstPercent);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(25)]
    [InlineData(1200)]
    [InlineData(6000)]
    public void A_diving_wave_keeps_to_the_closed_form(double offset) =>
        Assert.Equal(2 / 0.6 * Math.Asinh(0.6 * offset / 3600), new Traveltimes(Land).FirstArrival(default, new Spot(offset, 0, 0)), 1e-6);

    [Fact]
    public void A_lens_delays_a_diving_wave_as_it_does_a_shot_ray()
    {
        Earth earth = Land with { Anomalies = [new Lens(900, 150, 300, 200, -2)] };
        var (along, time) = ShotRay.Follow(earth, 0, 70, null)!.Value;
        var receiver = new Spot(along, 0, 0);
        double delay = time - new Traveltimes(Land).FirstArrival(default, receiver);
        Assert.InRange(delay, 0.004, 0.02);
        Assert.Equal(time, new Traveltimes(earth).FirstArrival(default, receiver), 0.1 * delay);
    }

    [Theory]
    [InlineData(30)]
    [InlineData(400)]
    public void A_head_wave_overtakes_the_direct_wave(double offset)
    {
        var times = new Traveltimes(Land with { Layers = [new Layer(0, 600), new Layer(20, 2000)] });
        double head = (offset / 2000) + (40 * Math.Sqrt((1 / 600.0 / 600) - (1 / 2000.0 / 2000)));
        Assert.Equal(Math.Min(offset / 600, head), times.FirstArrival(default, new Spot(offset, 0, 0)), 1e-6);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public void Sea_bed_echoes_are_hyperbolas_in_water(int bounces)
    {
        Echo? echo = new Traveltimes(SimulatedLine.Marine.Earth)
            .Reflection(new Spot(0, 0, 6), new Spot(-600, 450, 8), new Reflector(200, 0, 1), bounces);
        Assert.Equal(double.Hypot(750, (400 * (bounces + 1)) - 14) / 1500, Assert.NotNull(echo).Time, 1e-7);
    }

    [Fact]
    public void Nothing_reflects_beyond_grazing_or_above_the_ground()
    {
        var times = new Traveltimes(Land);
        Assert.Null(times.Reflection(default, new Spot(3000, 0, 0), new Reflector(200, 0, 1)));
        Assert.Null(times.Reflection(default, new Spot(100, 0, 0), new Reflector(-50, 0.2, 1)));
    }
}
