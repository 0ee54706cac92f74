using Field.Acquisition.Intake;

namespace Field.Storage.Tests;

public sealed class EarlierFilesTests
{
    private readonly MemoryDisk disk = new();

    [Fact]
    public void Each_line_writes_as_much_as_the_first_and_the_last_knows_every_file()
    {
        List<int> lengths = [0];
        for (int line = 1; line <= 5; line++)
        {
            new EarlierFiles(disk, Job(line)).HandOn($"line-{line}", [Mark(line)], [(ulong)line], Job(line + 1));
            lengths.Add(disk[SharedJournal(line + 1)].Length);
        }

        Assert.Single(lengths.Zip(lengths.Skip(1), (before, after) => after - before).Distinct());
        EarlierFiles last = new(disk, Job(6));
        Assert.All(Enumerable.Range(1, 5), line => Assert.Equal(Mark(line), last.Find(Mark(line).Path)));
        Assert.All(Enumerable.Range(1, 5), line => Assert.Equal($"line-{line}", last.LineOf((ulong)line)));
        Assert.Null(new EarlierFiles(disk, Job(7)).Find(Mark(1).Path));
    }

    [Fact]
    public void A_torn_entry_and_a_line_with_no_files_lose_nothing_and_the_newest_mark_holds()
    {
        new EarlierFiles(disk, Job(1)).HandOn("a", [Mark(1), Mark(2) with { Length = -1 }], [1], Job(2));
        byte[] whole = disk[SharedJournal(2)];
        disk[SharedJournal(2)] = [.. whole, .. whole[..40]];
        new EarlierFiles(disk, Job(2)).HandOn("b", [Mark(2)], [2], Job(3));
        new EarlierFiles(disk, Job(3)).HandOn("c", [], [], Job(4));

        EarlierFiles last = new(disk, Job(4));
        Assert.Equal((Mark(1), Mark(2)), (last.Find("1.sgy"), last.Find("2.sgy")));
        Assert.Equal(("a", "b", null, true), (last.LineOf(1), last.LineOf(2), last.LineOf(3), last.IsWhole));
    }

    [Theory]
    [InlineData(".earlier-files-"), InlineData(".earlier-records-")]
    public void A_list_that_cannot_be_read_is_not_taken_for_an_empty_one(string list)
    {
        new EarlierFiles(disk, Job(1)).HandOn("a", [Mark(1)], [1], Job(2));
        string job = Job(2);
        disk.FailReads(list, int.MaxValue);
        Assert.False(new EarlierFiles(disk, job).IsWhole);
    }

    private static FileMark Mark(int line) => new($"{line}.sgy", 5, 6, "7");

    private string SharedJournal(int line) =>
        JobFolder.Beside(
            Job(line), ".earlier-files-" + System.Text.Encoding.UTF8.GetString(disk[Path.Combine(Job(line), "earlier-files")]));

    private string Job(int line)
    {
        using JobFolder job = JobFolder.OpenToWrite(disk, JobFolder.Beside(Entries.JobPath, $"line-{line}"));
        return job.Path;
    }
}
