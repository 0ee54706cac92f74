using System.Text;
using Field.Acquisition;
using Field.Storage.Disks;
using Field.Storage.Journals;
using static Field.Storage.Tests.Entries;

namespace Field.Storage.Tests;

public sealed class JobFolderTests
{
    private static readonly string Label = Path.Combine(JobPath, "job.json");

    private readonly MemoryDisk disk = new();

    [Fact]
    public void A_second_writer_is_refused_and_a_reader_is_not()
    {
        DirectoryInfo scratch = Directory.CreateTempSubdirectory();
        using (JobFolder first = JobFolder.OpenToWrite(SystemDisk.Instance, scratch.FullName))
        {
            first.Add(1);
            Assert.Contains("another fieldqc",
                Assert.Throws<BadInputException>(() => JobFolder.OpenToWrite(SystemDisk.Instance, scratch.FullName)).Cause);
            using JobFolder reader = JobFolder.OpenToRead(SystemDisk.Instance, scratch.FullName);
            Assert.Equal([101], reader.Ffids());
        }
        JobFolder.OpenToWrite(SystemDisk.Instance, scratch.FullName).Dispose();
        scratch.Delete(recursive: true);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_newer_job_is_refused_untouched_even_without_its_label(bool hasLabel)
    {
        byte[] entry = new byte[EntryHeader.Size];
        long[] at = WriteShots(disk, 1);
        (new EntryHeader(at[1], EntryKind.Events, 0, 0, 0, 0) with { Format = 99 }).Write(entry);
        disk[JournalPath] = [.. disk[JournalPath], .. hasLabel ? [] : entry, 1, 2, 3];
        disk[Label] = hasLabel ? """{"format": 99}"""u8.ToArray() : [];
        disk.Changed = path => Assert.Fail($"{path} was changed");

        Assert.Contains("format 99", Assert.Throws<BadInputException>(() => JobFolder.OpenToWrite(disk, JobPath)).Cause);
        Assert.Contains("format 99", Assert.Throws<BadInputException>(() => JobFolder.OpenToRead(disk, JobPath)).Cause);
    }

    [Theory]
    [InlineData("")]
    [InlineData("\0\0\0")]
    [InlineData("[1]")]
    [InlineData("""{"format": "one"}""")]
    [InlineData("""{"format": 1, "format": 1}""")]
    public void A_damaged_label_is_written_again(string label)
    {
        WriteShots(disk, 1);
        byte[] sound = disk[Label];
        disk[Label] = Encoding.UTF8.GetBytes(label);
        using JobFolder job = JobFolder.OpenToWrite(disk, JobPath);

        Assert.Equal([101], job.Ffids());
        Assert.Equal(sound, disk[Label]);
    }

    [Fact]
    public void Somebody_elses_file_named_journal_is_left_alone()
    {
        disk[JournalPath] = "Monday: rain."u8.ToArray();

        Assert.Contains("not a job folder", Assert.Throws<BadInputException>(() => JobFolder.OpenToWrite(disk, JobPath)).Cause);
        Assert.Equal("Monday: rain."u8.ToArray(), disk[JournalPath]);
    }
}
