using System.Runtime.CompilerServices;
using Field.Realtime.Numerics.Paging;

namespace Field.Storage.Tests;

public sealed class PageFileTests
{
    private static readonly string PagesPath = Path.Combine(MemoryDisk.Root, "pages");
    private static readonly byte[] Records = [.. Enumerable.Range(0, 200).Select(i => (byte)i)];

    [Fact]
    public void Records_come_back_from_a_file_that_has_no_name()
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        using PageFile file = new(Disks.SystemDisk.Instance, Path.Combine(folder.FullName, "pages"), 0);
        IPage first = file.Put(Records, 50)!, second = file.Put(Records.AsSpan(100), 10)!;
        Assert.Empty(folder.EnumerateFileSystemInfos());
        Assert.Equal(Records[150..], Read(first, 3, 50));
        Assert.Equal(Records[110..120], Read(second, 1, 10));

        file.Dispose();
        folder.Delete();
        Assert.Contains("closed", Assert.Throws<IOException>(() => Read(first, 0, 50)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Objects_of_unlike_lengths_come_back_each_by_itself()
    {
        float[][] records = [[1, 2], [], [3, 4, 5]];
        using PageFile file = new(new MemoryDisk(), PagesPath, 0);
        IPage page = file.Put<float[]>(records)!;
        Assert.Equal(records, Enumerable.Range(0, 3).Select(page.Read<float[]>));
    }

    [Fact]
    public void A_record_that_the_disk_changed_is_refused_and_its_neighbours_are_not()
    {
        MemoryDisk disk = new();
        using Disks.IDiskFile same = disk.Open(PagesPath, write: true);
        using PageFile file = new(disk, PagesPath, 0);
        IPage page = file.Put(Records, 50)!;
        same.Write(70, [255]);
        Assert.StartsWith(PagesPath, Assert.Throws<IOException>(() => Read(page, 1, 50)).Message, StringComparison.Ordinal);
        Assert.Equal(Records[100..150], Read(page, 2, 50));
    }

    [Fact]
    public void One_read_that_fails_is_tried_again()
    {
        MemoryDisk disk = new();
        using PageFile file = new(disk, PagesPath, 0);
        IPage page = file.Put(Records, 50)!;
        disk.FailReads("pages", times: 1);
        Assert.Equal(Records[..50], Read(page, 0, 50));
    }

    [Fact]
    public void A_disk_that_is_low_or_read_only_takes_no_page_until_it_is_well_again()
    {
        MemoryDisk disk = new() { Capacity = 1100 };
        using PageFile file = new(disk, PagesPath, spareBytes: 1000);
        Assert.Null(file.Put(Records, 50));
        (disk.Capacity, disk.Before) = (null, (_, _) => throw new IOException("Read-only file system"));
        Assert.Null(file.Put(Records, 50));
        disk.Before = null;
        Assert.Equal(Records[..50], Read(file.Put(Records, 50)!, 0, 50));
    }

    [Fact]
    public void The_room_of_pages_that_nothing_refers_to_is_used_again()
    {
        using PageFile file = new(new MemoryDisk(), PagesPath, 0);
        IPage kept = file.Put(Records, 50)!;
        for (int round = 0; round < 3; round++)
        {
            PutAndDrop(file);
            GC.Collect();
            GC.WaitForPendingFinalizers();
        }
        Assert.Equal(2 * (Records.Length + (4 * sizeof(ulong))), file.Length);
        Assert.Equal(Records[50..100], Read(kept, 1, 50));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void PutAndDrop(PageFile file) => Assert.NotNull(file.Put(new byte[Records.Length], 50));

    private static byte[] Read(IPage page, int index, int length)
    {
        byte[] record = new byte[length];
        page.Read(index, record);
        return record;
    }
}
