using System.IO.Compression;
using System.Security.Cryptography;
using Field.Acquisition;
using Field.Realtime.Engine;
using Field.Storage.Disks;
using Xunit.Abstractions;

namespace Field.Office.Tests;

public sealed class LineExportTests(ITestOutputHelper output) : ExportFixture
{
    private static readonly LineSnapshot Line = MadeLine.Of(5, seconds: 0.5);

    [Fact]
    public async Task The_manifest_has_the_checksum_of_every_file()
    {
        await ExportAsync(Line);
        string[] sums = [.. Entries(Out).Except(["manifest.json", "SHA256SUMS"])
            .Select(name => $"{Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(Path.Combine(Out, name))))}  {name}")];
        Assert.Equal(35, sums.Length);
        Assert.Equal(sums.Order(), File.ReadAllLines(Path.Combine(Out, "SHA256SUMS")).Order());
        Assert.Equal(sums.Order(), Json("manifest.json")["files"]!.AsArray().Select(file => $"{file!["sha256"]}  {file["name"]}").Order());
        Assert.Equal(["out"], Entries(Root));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(12)]
    [InlineData(35)]
    public async Task A_disk_that_fills_leaves_the_earlier_export_as_it_was_and_the_stick_clean(int files)
    {
        FillingDisk roomy = new(int.MaxValue), filling = new(files);
        await ExportAsync(Line, new ExportOptions { Disk = roomy });
        await Assert.ThrowsAsync<BadInputException>(() => ExportAsync(MadeLine.Of(6, seconds: 0.5), new ExportOptions { Disk = filling }));
        Assert.Equal(["out"], Entries(Root));

        // Any change after the sync would mark an NTFS stick as dirty again.
        Assert.All([roomy, filling], disk => Assert.Equal(["out"], disk.WhenSynced));
        Assert.Equal((37, 5), (Entries(Out).Length, (int)Json("summary.json")["shots"]!));
    }

    [Fact]
    public async Task What_a_power_cut_left_is_cleared_away()
    {
        File.WriteAllText(Path.Combine(Directory.CreateDirectory(Path.Combine(Root, ".out.partial")).FullName, "fold.csv"),
            new string('x', 99_999));
        await ExportAsync(Line);
        Assert.Equal(["out"], Entries(Root));
        Assert.DoesNotContain("xx", Text("fold.csv"), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("notes.txt")]
    [InlineData("velocity.par")]
    public async Task A_file_that_someone_added_or_edited_is_never_replaced(string name)
    {
        await ExportAsync(Line);
        File.WriteAllText(Path.Combine(Out, name), "an hour's work");
        Assert.Contains(name, (await Assert.ThrowsAsync<BadInputException>(() => ExportAsync(Line))).Cause, StringComparison.Ordinal);
        Assert.Equal("an hour's work", Text(name));
    }

    [Fact]
    public async Task A_zip_that_is_not_an_export_is_never_replaced()
    {
        string path = Path.Combine(Root, "mine.zip");
        File.WriteAllText(path, "mine");
        await Assert.ThrowsAsync<BadInputException>(
            () => LineExport.WriteAsync(new MadeLine(Line), path, new ExportOptions { Compact = true }, CancellationToken.None));
        Assert.Equal("mine", File.ReadAllText(path));
    }

    [Fact]
    public async Task A_lines_name_cannot_lead_out_of_the_folder()
    {
        string path =
            await LineExport.WriteIntoAsync(new MadeLine(Line with { Name = "../a:b" }), Root, new ExportOptions(), CancellationToken.None);
        Assert.Equal(Path.Combine(Root, "___a_b-0005-shots"), path);
    }

    [Fact]
    public async Task Fifty_kilometres_go_into_one_zip_under_a_megabyte()
    {
        string path = await ExportAsync(MadeLine.Of(1001, seconds: 6), new ExportOptions { Compact = true });
        output.WriteLine($"{new FileInfo(path).Length} bytes");
        Assert.Equal(["made-1001-shots.zip"], Entries(Out));
        Assert.InRange(new FileInfo(path).Length, 1, 999_999);
        using ZipArchive zip = ZipFile.OpenRead(path);
        Assert.All(["report.html", "fold.csv", "shots.csv", "edits.csv", "velocity.csv", "velocity.par", "manifest.json"],
            name => Assert.NotNull(zip.GetEntry(name)));
    }

    private sealed class FillingDisk(int files) : IDisk
    {
        private readonly SystemDisk disk = SystemDisk.Instance;

        public string[] WhenSynced { get; private set; } = [];

        public void FlushVolume(string folder) => WhenSynced = Entries(folder);

        public IDiskFile Open(string path, bool write) =>
            files-- > 0 ? disk.Open(path, write) : throw new IOException("No space left on device");

        public bool Exists(string path) => disk.Exists(path);

        public void CreateFolder(string path) => disk.CreateFolder(path);

        public void Move(string from, string to) => disk.Move(from, to);

        public void Delete(string path) => disk.Delete(path);

        public void FlushFolder(string path) => disk.FlushFolder(path);

        public IDisposable? TryLock(string path) => disk.TryLock(path);

        public long? FreeBytes(string folder) => 0;
    }
}
