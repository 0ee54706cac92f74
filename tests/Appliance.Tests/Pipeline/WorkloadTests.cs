using Field.Appliance.Hardware;
using Field.Appliance.Pipeline;
using Field.Simulation;
using Field.Storage;

namespace Field.Appliance.Tests.Pipeline;

public sealed class WorkloadTests
{
    private readonly HandClock clock = new();

    [Fact]
    public void Headroom_is_what_the_busier_lane_leaves()
    {
        var workload = new Workload(clock);
        Assert.Null(workload.Headroom);
        for (int shot = 0; shot < 30; shot++)
        {
            clock.Pass(TimeSpan.FromSeconds(7));
            Work(workload, Lane.Intake, 1);
            Work(workload, Lane.Imaging, 2);
        }
        Assert.Equal(0.8, workload.Headroom!.Value, 0.02);
        Assert.Null(workload.Warning());
    }

    [Fact]
    public void A_burst_is_no_warning_but_minutes_of_it_are_until_the_box_has_caught_up()
    {
        var workload = new Workload(clock);
        Work(workload, Lane.Intake, 60);
        Assert.Null(workload.Warning());
        Work(workload, Lane.Intake, 50);
        Assert.Contains("falling behind", workload.Warning()!.Message, StringComparison.Ordinal);
        clock.Pass(TimeSpan.FromSeconds(30));
        Assert.NotNull(workload.Warning());
        clock.Pass(TimeSpan.FromSeconds(60));
        Assert.Null(workload.Warning());
    }

    [Fact]
    public async Task A_trial_shoot_takes_every_shot_through_to_the_model_and_leaves_nothing_behind()
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("fieldqc-trial");
        SimulatedLine line = SimulatedLine.Land with { Channels = 24, SampleCount = 250, ShotCount = 3 };
        List<ShotTimes> times = await SpeedTest.RunAsync(line, folder.FullName, CancellationToken.None);
        Assert.Equal(3, times.Count);
        Assert.All(times, shot => Assert.True(shot.Verdict > 0 && shot.Cube > 0 && shot.Model > shot.Verdict));
        Assert.Empty(folder.GetFileSystemInfos());
        folder.Delete();
    }

    private void Work(Workload workload, Lane lane, double seconds)
    {
        long began = clock.GetTimestamp();
        clock.Pass(TimeSpan.FromSeconds(seconds));
        workload.Add(lane, began);
    }
}
