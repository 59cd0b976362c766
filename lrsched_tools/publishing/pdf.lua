-- A pandoc filter. It turns the elements that printable.py has marked into calls of pdf.typ.

local function typst(code) return pandoc.RawBlock("typst", code) end

function Div(div)
  local call = div.attributes.call
  local label = div.identifier ~= "" and " <" .. div.identifier .. ">" or ""
  if not call and label == "" then return div.content end
  return { typst("#" .. (call or "block") .. "[") } .. div.content .. { typst("]" .. label) }
end

function Span(span)
  local call = span.attributes.call
  if not call then return span.content end
  local open, close = pandoc.RawInline("typst", "#" .. call .. "["), pandoc.RawInline("typst", "];")
  return { open } .. span.content .. { close }
end

local SIDES = { AlignRight = "right", AlignCenter = "center" }

-- pandoc's own tables do not fit themselves to the page.
function Table(table)
  local rows = pandoc.List(table.head.rows)
  local headings = #rows
  for _, body in ipairs(table.bodies) do rows = rows .. body.head .. body.body end
  local sides = ""
  for column, specification in ipairs(table.colspecs) do
    local side = SIDES[rows[#rows].cells[column].alignment] or SIDES[specification[1]] or "left"
    sides = sides .. side .. ", "
  end
  local blocks = pandoc.List({ typst("#fitted-table((" .. sides .. "), " .. headings .. ",") })
  for _, row in ipairs(rows) do
    for _, cell in ipairs(row.cells) do
      blocks:extend({ typst("[") } .. cell.contents .. { typst("],") })
    end
  end
  return blocks .. { typst(")") }
end
