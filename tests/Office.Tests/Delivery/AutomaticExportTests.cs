using Field.Acquisition;
using Field.Office.Delivery;

namespace Field.Office.Tests.Delivery;

public sealed class AutomaticExportTests : ExportFixture
{
    private readonly MadeLine line = new(MadeLine.Of(1));
    private readonly AutomaticExport export;

    public AutomaticExportTests() => export = new AutomaticExport(new ExportSettings { Folder = Out, EveryShots = 3, Keep = 2 });

    [Fact]
    public async Task It_exports_every_so_many_shots_and_keeps_the_newest()
    {
        Directory.CreateDirectory(Out);
        await ShootToAsync(1, 2, 4, 5);
        Assert.Equal(["made-0004-shots"], Entries(Out));
        await ShootToAsync(6, 8, 9);
        Assert.Equal(["made-0006-shots", "made-0009-shots"], Entries(Out));
    }

    [Fact]
    public async Task An_export_that_the_office_has_added_to_stays()
    {
        Directory.CreateDirectory(Out);
        await ShootToAsync(3);
        File.WriteAllText(Path.Combine(Out, "made-0003-shots", "picks.txt"), "mine");
        await ShootToAsync(6, 9);
        Assert.Equal(3, Entries(Out).Length);
    }

    [Fact]
    public async Task An_export_that_fails_stays_due()
    {
        Assert.Equal("the folder is not there", (await Assert.ThrowsAsync<BadInputException>(() => ShootToAsync(3))).Cause);
        Assert.False(Directory.Exists(Out));
        Directory.CreateDirectory(Out);
        await ShootToAsync(4);
        Assert.Equal(["made-0004-shots"], Entries(Out));
    }

    [Fact]
    public async Task The_end_of_the_line_is_exported_once_with_its_cube()
    {
        Directory.CreateDirectory(Out);
        await ShootToAsync(2);
        await export.ExportAsync(line, () => new(), hasEnded: true, default);
        await export.ExportAsync(line, () => new(), hasEnded: true, default);
        Assert.Contains("semblance.sgy", Entries(Assert.Single(Directory.GetDirectories(Out))));
    }

    [Fact]
    public void Only_mounted_sticks_and_the_export_folder_are_offered() => Assert.Equal<string>(
        ["/media/crew/STICK", "/run/media/usb", "/srv/office"],
        new ExportSettings { Folder = "/srv/office" }.Targets(["/", "/run/media/usb", "/mediaserver", "/media/crew/STICK", "/boot"]));

    private async Task ShootToAsync(params int[] counts)
    {
        foreach (int count in counts)
        {
            line.Snapshot = MadeLine.Of(count, seconds: 0.2);
            await export.ExportAsync(line, () => new(), hasEnded: false, default);
        }
    }
}
