using Field.Simulation.Rays;

namespace Field.Simulation.Tests.Rays;

/// <summary>The ray equations integrated through the whole 2D model in small steps: slow, and with no perturbation theory.</summary>
internal static class ShotRay
{
    /// <summary>Where and when a ray that leaves the surface at an angle comes back to it, off a reflector or by turning.</summary>
    public static (double Along, double Time)? Follow(Earth earth, double along, double degrees, Reflector? reflector)
    {
        const double Step = 2e-4, Hair = 1e-3;
        (double X, double Z, double Angle) Rates(double x, double z, double angle)
        {
            double v = earth.Velocity(x, z), sine = Math.Sin(angle), cosine = Math.Cos(angle);
            double byX = (earth.Velocity(x + Hair, z) - v) / Hair, byZ = (earth.Velocity(x, z + Hair) - v) / Hair;
            return (v * sine, v * cosine, (byZ * sine) - (byX * cosine));
        }

        double x = along, z = 0, angle = double.DegreesToRadians(degrees), time = 0;
        while (time < 10)
        {
            var start = Rates(x, z, angle);
            var rate = Rates(x + (start.X * Step / 2), z + (start.Z * Step / 2), angle + (start.Angle * Step / 2));
            double toSurface = rate.Z < 0 ? -z / rate.Z : double.MaxValue;
            if (toSurface <= Step)
                return reflector is null ? (x + (rate.X * toSurface), time + toSurface) : null;
            double toBed = reflector is { } bed ? (bed.DepthAt(x) - z) / (rate.Z - (bed.Slope * rate.X)) : -1;
            double step = toBed is >= 0 and <= Step ? toBed : Step;
            (x, z, angle, time) = (x + (rate.X * step), z + (rate.Z * step), angle + (rate.Angle * step), time + step);
            if (step == toBed)
                (angle, reflector) = (Math.PI - angle - (2 * Math.Atan(reflector!.Value.Slope)), null);
        }
        return null;
    }
}
