using System.Text;
using Field.Acquisition.Text;

namespace Field.Acquisition.Tests.Text;

public sealed class TextFileTests
{
    [Fact]
    public void A_file_that_its_writer_has_locked_is_read()
    {
        string path = Path.GetTempFileName();
        using FileStream writer = new(path, FileMode.Open, FileAccess.Write,
            OperatingSystem.IsLinux() ? FileShare.None : FileShare.Read | FileShare.Delete, 0, FileOptions.DeleteOnClose);
        writer.Write("H00"u8);
        Assert.Equal("H00"u8.ToArray(), TextFile.Read(path, 100));
    }

    [Theory]
    [InlineData("utf-8", false, "\n")]
    [InlineData("utf-8", true, "\r\n")]
    [InlineData("utf-16", true, "\r\n")]
    [InlineData("utf-16", false, "\r")]
    [InlineData("utf-16BE", true, "\n")]
    [InlineData("utf-16BE", false, "\n")]
    [InlineData("utf-32", true, "\n")]
    [InlineData("windows-1252", false, "\r\r\n")]
    public void Any_encoding_and_line_ending_gives_the_same_lines(string name, bool marked, string ending)
    {
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        byte[] bytes = [.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes($"H\u00F6he \u2013 m{ending}{ending}1\u00A02")];
        Assert.Equal(["H\u00F6he \u2013 m", "", "1 2"], TextFile.Lines("a", bytes));
    }

    [Fact]
    public void Binary_data_is_refused() =>
        Assert.Equal("a: this is not a text file", Assert.Throws<BadInputException>(() => TextFile.Lines("a", [1, 2, 0, 0, 9])).Message);
}
