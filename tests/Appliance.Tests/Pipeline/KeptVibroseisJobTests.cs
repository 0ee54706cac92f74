using Field.Appliance.Pipeline;
using Field.Realtime.Engine;
using Field.Realtime.Imaging;
using Field.Realtime.Shots;
using Field.Storage.Tests;
using static Field.Appliance.Tests.Pipeline.Bench;

namespace Field.Appliance.Tests.Pipeline;

/// <summary>Fixtures/format-2 has all that its format added. Like the first format's, it must never be written again.</summary>
public sealed class KeptVibroseisJobTests
{
    [Fact]
    public async Task It_opens_whole()
    {
        MemoryDisk disk = new();
        disk.CreateFolder(Path.Combine(JobPath, "models"));
        foreach (string file in (string[])["job.json", "journal", "models/0001.model"])
            disk[Path.Combine(JobPath, file)] = File.ReadAllBytes(Path.Combine(AppContext.BaseDirectory, "Fixtures", "format-2", file));
        await using LineJob job = await disk.OpenAsync();
        LineSnapshot line = await job.SettledAsync();

        Assert.Equal([101, 102, 103, 104, 105, 106, 207, 108], line.Shots.Select(shot => shot.Ffid));
        Assert.Equal((2, true, 112), (line.Shots[6].Repeats, line.Shots[7].IsHeld, line.Fold().Sum(bin => bin.Usable)));
        Assert.Equal(3, line.Vibrators.Vibrators.Count());
        Assert.NotNull(line.Image);

        CheckedShot third = job.View.Read(line.Shots[2].Id)!;
        Assert.Equal(2, third.Record.AuxSamples.Length);
        Assert.Equal((0.004f, -0.012f), (third.Record.Header.Traces[3].AppliedStatic, third.Record.Header.Traces[3].Receiver.Static));

        LineImage refined = line.ForExport(job.Refinery).Refined!.Image;
        Assert.Equal(("dix", 3), (refined.Method, refined.Floating!.Flat));
        Assert.NotEmpty(refined.Floating.Nodes);
    }
}
