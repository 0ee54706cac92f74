using Field.Acquisition;
using Field.Realtime.Statics;

namespace Field.Realtime.Tests.Statics;

/// <summary>Traces that are written by formula, each against the stack that it would have with no statics.</summary>
public sealed class ResidualStaticsTests
{
    private const double Step = 0.004, Period = 0.04, Longest = 1000, Interval = 25;
    private const int Receivers = 80, Samples = 400;

    [Fact]
    public void A_station_that_is_late_at_all_times_is_moved_back()
    {
        double[] late = Scatter(seed: 1);
        double[] left = [.. Residuals((receiver, _) => late[receiver]).Zip(late, (residual, lateness) => residual + lateness)];

        // The mean of every nine stations is not sought, and that is a third of the scatter.
        Assert.InRange(Rms(left) / Rms(late), 0, 0.45);
    }

    [Fact]
    public void Shifts_that_change_from_one_time_to_the_next_are_no_statics()
    {
        double[][] late = [.. Enumerable.Range(0, 20).Select(Scatter)];
        Assert.All(Residuals((receiver, reflection) => late[reflection][receiver]), residual => Assert.Equal(0, residual));
    }

    [Fact]
    public void A_long_wave_is_left_since_it_may_be_geology()
    {
        const double Wave = 0.006;
        double[] late = Scatter(seed: 2);
        double[] with = Residuals((receiver, _) => late[receiver] + (Wave * Math.Sin(Math.Tau * receiver * Interval / (2 * Longest))));
        double[] without = Residuals((receiver, _) => late[receiver]);

        Assert.InRange(Rms([.. with.Zip(without, (one, other) => one - other)]), 0, Wave / 10);
    }

    private static double[] Scatter(int seed)
    {
        Random dice = new(seed);
        return [.. Enumerable.Range(0, Receivers).Select(_ => 0.01 * (dice.NextDouble() - 0.5))];
    }

    private static double Rms(double[] values) => Math.Sqrt(values.Average(value => value * value));

    /// <param name="late">Seconds, by the receiver and the reflection.</param>
    private static double[] Residuals(Func<int, int, double> late)
    {
        StationMap stations = new(new StaticsTable(new Datum(0, 2000), new NearSurface { IsLand = true }, Interval / 2));
        ResidualStatics search = new(Step, Period, Longest);
        StationKey source = Station(0, isSource: true);
        for (int receiver = 0; receiver < Receivers; receiver++)
        {
            double along = receiver * Interval;
            search.Add(source, Station(along, isSource: false), along / 2, Trace(reflection => late(receiver, reflection)), Trace(_ => 0));
        }
        search.Apply(stations);
        return [.. stations.Table.AlongLine(isSource: false).Select(station => (double)station.Residual)];

        StationKey Station(double along, bool isSource)
        {
            Site site = new() { Position = new(along, 0) };
            StationKey key = stations.Table.KeyOf(site, isSource);
            stations.Set(key, new(isSource, site, along, default));
            return key;
        }
    }

    /// <summary>Nine Ricker wavelets, four periods apart.</summary>
    private static float[] Trace(Func<int, double> late) =>
    [
        .. Enumerable.Range(0, Samples).Select(sample => (float)Enumerable.Range(0, 9).Sum(reflection =>
        {
            double phase = Math.PI * ((sample * Step) - 0.1 - (4 * Period * reflection) - late(reflection)) / Period;
            return (1 - (2 * phase * phase)) * Math.Exp(-phase * phase);
        })),
    ];
}
