using System.Net;
using System.Runtime.CompilerServices;
using System.Text;

namespace Field.Office.Report;

/// <summary>Markup. It is made only from interpolated strings whose holes are escaped, so users' text cannot become part of it.</summary>
internal readonly struct Html
{
    private readonly string? markup;

    private Html(string markup) => this.markup = markup;

    public static Html Of(Builder builder) => new(builder.Text.ToString());

    public static Html Join(IEnumerable<Html> parts) => new(string.Join('\n', parts));

    public static Html Section(string title, params Html[] parts) => Of($"<section><h2>{title}</h2>{Join(parts)}</section>");

    /// <summary>Small, and on one sheet.</summary>
    public static Html Whole(Html part) => Of($"<div class=\"whole\">{part}</div>");

    public static Html Note(string text) => Of($"<p>{text}</p>");

    /// <summary>A column whose heading ends in a blank is set to the right, for numbers.</summary>
    public static Html Table(string[] headings, IEnumerable<object?[]> rows)
    {
        string Side(int column) => headings[column].EndsWith(' ') ? "n" : "";
        Html Row(object?[] cells) => Of($"<tr>{Join(cells.Select((cell, i) => Of($"<td class=\"{Side(i)}\">{cell}</td>")))}</tr>");
        Html head = Join(headings.Select((heading, i) => Of($"<th class=\"{Side(i)}\">{heading.Trim()}</th>")));
        return Of($"<table><thead><tr>{head}</tr></thead><tbody>{Join(rows.Select(Row))}</tbody></table>");
    }

    public override string ToString() => markup ?? "";

    [InterpolatedStringHandler]
    internal readonly struct Builder(int literalLength, int formattedCount)
    {
        public StringBuilder Text { get; } = new(literalLength + (16 * formattedCount));

        public void AppendLiteral(string literal) => Text.Append(literal);

        public void AppendFormatted(object? value, string? format = null) => Text.Append(value switch
        {
            Html html => html.markup,
            double number when format is null => Spelling.Number(number, 1),
            IFormattable formattable => WebUtility.HtmlEncode(formattable.ToString(format, null)),
            _ => WebUtility.HtmlEncode(value?.ToString()),
        });
    }
}
