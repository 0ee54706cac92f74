using System.Runtime.CompilerServices;
using System.Text;
using Field.Realtime.Numerics.Paging;
using Field.Storage.Disks;

namespace Field.Storage.Tests;

public sealed class CheckpointTests
{
    private const int PageBytes = 3000;

    private static readonly string Folder = MemoryDisk.Root, Pages = Path.Combine(Folder, "checkpoint-pages");

    private readonly MemoryDisk disk = new();

    [Fact]
    public void A_checkpoint_is_the_old_or_the_new_one_after_a_cut_at_any_point()
    {
        using Checkpoint checkpoint = Writer(disk, Folder);
        IPage[] pages = [.. "abc".Select(letter => Put(checkpoint, letter))];
        Save(checkpoint, pages[0], pages[1]);
        HashSet<string> found = [];
        disk.Changed = _ => found.UnionWith(Enumerable.Range(0, 30).Select(seed => Saved(disk.AfterPowerCut(new Random(seed)))));

        Save(checkpoint, pages[0], pages[2]);

        Assert.Equal(["ab", "ac"], found.Order());
    }

    [Theory]
    [InlineData("checkpoint")]
    [InlineData("checkpoint-pages")]
    public void A_damaged_checkpoint_is_none(string name)
    {
        using Checkpoint checkpoint = Writer(disk, Folder);
        Save(checkpoint, Put(checkpoint, 'a'));
        byte[] bytes = disk[Path.Combine(Folder, name)];
        bytes[^10] ^= 1;
        disk[Path.Combine(Folder, name)] = bytes;

        Assert.Equal("none", Saved(disk));
    }

    [Theory]
    [InlineData("FQCM", "what the first releases wrote")]
    [InlineData("FQCG", "another build")]
    public void A_checkpoint_of_another_layout_is_none_and_the_next_takes_its_place(string mark, string content)
    {
        SummedFile.Save(
            disk, Path.Combine(Folder, "checkpoint"), Encoding.ASCII.GetBytes(mark), stream => new BinaryWriter(stream).Write(content));
        disk[Pages] = new byte[10 * PageBytes];

        using Checkpoint checkpoint = new(disk, Folder, writes: true, 0);
        Assert.Null(checkpoint.Load<IPage[]>());
        Save(checkpoint, Put(checkpoint, 'a'));

        Assert.Equal(("a", PageBytes + sizeof(ulong)), (Saved(disk), disk[Pages].Length));
    }

    [Fact]
    public void A_page_is_written_once_however_many_checkpoints_and_runs_name_it()
    {
        using (Checkpoint first = Writer(disk, Folder))
            Save(first, Put(first, 'a'), Put(first, 'b'));
        int writes = 0;
        disk.Before = (operation, path) => writes += operation == "write" && path == Pages ? 1 : 0;

        using Checkpoint second = new(disk, Folder, writes: true, 0);
        IPage kept = Load(second)![1], added = Put(second, 'c');
        Save(second, kept, added);
        Save(second, added, kept);

        Assert.Equal((1, "cb"), (writes, Saved(disk)));
    }

    [Fact]
    public void The_room_of_pages_that_no_checkpoint_names_is_used_again_in_a_run_and_after_one()
    {
        for (int run = 0; run < 3; run++)
        {
            using Checkpoint checkpoint = new(disk, Folder, writes: true, 0);
            LoadAndDrop(checkpoint);
            foreach (char letter in "abcde")
                SaveAndDrop(checkpoint, letter);
        }
        Assert.InRange(disk[Pages].Length, PageBytes, 3 * (PageBytes + sizeof(ulong)));
        Assert.Equal("e", Saved(disk));
    }

    [Fact]
    public void A_reader_keeps_its_pages_while_the_box_goes_on()
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        using (Checkpoint box = Writer(SystemDisk.Instance, folder.FullName))
        {
            SaveAndDrop(box, 'a');
            using Checkpoint reader = new(SystemDisk.Instance, folder.FullName, writes: false, 0);
            foreach (char letter in "bcde")
                SaveAndDrop(box, letter);
            Assert.Equal("a", Letters(Load(reader)));
        }
        folder.Delete(recursive: true);
    }

    private static Checkpoint Writer(IDisk disk, string folder)
    {
        Checkpoint checkpoint = new(disk, folder, writes: true, 0);
        Assert.Null(Load(checkpoint));
        return checkpoint;
    }

    private static IPage Put(Checkpoint checkpoint, char letter) =>
        checkpoint.Put([.. Enumerable.Repeat((byte)letter, PageBytes)], PageBytes)!;

    private static void Save(Checkpoint checkpoint, params IPage[] pages) => checkpoint.Save(pages);

    private static void SaveAndDrop(Checkpoint checkpoint, char letter)
    {
        SaveNew(checkpoint, letter);
        for (int round = 0; round < 2; round++)
        {
            GC.Collect();
            GC.WaitForPendingFinalizers();
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void SaveNew(Checkpoint checkpoint, char letter) => Save(checkpoint, Put(checkpoint, letter));

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void LoadAndDrop(Checkpoint checkpoint) => Load(checkpoint);

    private static IPage[]? Load(Checkpoint checkpoint)
    {
        try
        {
            return checkpoint.Load<IPage[]>();
        }
        catch (IOException)
        {
            return null;
        }
    }

    private static string Saved(MemoryDisk disk)
    {
        using Checkpoint saved = new(disk, Folder, writes: false, 0);
        return Letters(Load(saved));
    }

    private static string Letters(IPage[]? pages) => pages is null ? "none" : string.Concat(pages.Select(page =>
    {
        byte[] record = new byte[PageBytes];
        page.Read(0, record);
        return (char)record.Distinct().Single();
    }));
}
